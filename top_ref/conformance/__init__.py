"""The conformance kit: test and time another implementation. docs/porting.md is its manual."""
