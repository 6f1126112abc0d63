"""People's accounts: who may change them, signing in, sessions and the second factor."""
