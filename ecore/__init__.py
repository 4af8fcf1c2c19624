"""The numerical work behind pyecx: arrays and numbers in, arrays and numbers out."""
