from roadwalls.design.slopes.valley.designing import settle_walls  # noqa: F401
