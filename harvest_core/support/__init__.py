"""What every layer may use: array types, compiling, the time budget and progress."""
