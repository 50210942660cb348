"""The default solver. Start reading at evolution.py; docs/ruin-recreate.md explains it."""
