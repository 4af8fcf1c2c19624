"""The tables and figures of Mackay and Haselsteiner (2021), from pyecx's public interface.

"Marginal and total exceedance probabilities of environmental contours", Marine Structures 75.
"""
