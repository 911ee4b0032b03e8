"""Which labels name one compound."""
