"""Tables and limits as data, each with its clause.

TI is the Border Roads Organisation's Technical Instruction No 5 (2022). IPS is the Iranian Petroleum
Standard for Retaining Walls and Slope Protection (1996).
"""
