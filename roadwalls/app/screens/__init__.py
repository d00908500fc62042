"""The page, in NiceGUI. Users' text goes only into labels and values, which are never read as markup."""
