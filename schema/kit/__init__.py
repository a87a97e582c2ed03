"""The few building blocks that every area's types are declared with."""
