"""Problems and results: frozen data with exact numbers."""
