"""Design codes as data: load cases, factors, limits and tables, each with its source.

TI is the Border Roads Organisation's Technical Instruction No 5 (2022). IPS is the Iranian Petroleum
Standard for Retaining Walls and Slope Protection (1996).
"""
