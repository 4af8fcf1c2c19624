from .fields import Fields as Fields, UnclosedQuote as UnclosedQuote
