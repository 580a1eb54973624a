"""From each source's raw files to the plain files of a study."""
