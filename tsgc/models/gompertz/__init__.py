"""The dynamic Gompertz model, its extensions and its estimation."""
