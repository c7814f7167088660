"""The kind of stock that is one number. Only `operating` may look inside."""
