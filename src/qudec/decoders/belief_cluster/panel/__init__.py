"""Several corrections of a sparse shot, of which the lightest parts are kept."""
