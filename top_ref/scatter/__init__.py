"""The scatter search family. ``template`` has the loop; docs/papers/scatter.md is the manual."""

from top_ref.scatter.catalogue import variant

__all__ = ["variant"]
