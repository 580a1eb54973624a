"""The downloader, and one module per outside source."""
