"""Results as files, tables and figures. Nothing here knows how a result was found."""
