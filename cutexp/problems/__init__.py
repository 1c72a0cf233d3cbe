"""Problems as data: the file format, its formula language, and evaluation."""
