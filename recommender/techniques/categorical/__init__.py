"""Charts of many category columns: the entropy cloud, the association matrix, parallel sets."""
