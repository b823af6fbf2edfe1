"""All of the paper, recomputed: the stock study, and offline its other tables and figures."""
