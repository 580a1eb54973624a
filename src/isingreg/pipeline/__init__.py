"""What the Snakemake workflow calls. It is installed, so the workflow also runs as a module."""
