"""Running a study's runs, each in a process of its own, here or on a cluster."""
