"""One module per file format, each giving a road or a terrain; `site` puts them on one grid."""
