"""The timing engine. `_rounds` and `_turns` are its core; docs/timing.md explains it."""
