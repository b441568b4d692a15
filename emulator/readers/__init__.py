"""Users' files, from text to plain data: tables, logs, graphs and arrays."""
