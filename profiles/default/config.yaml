# Snakemake reads this unasked. Its default scheduler runs a solver that Apple Silicon cannot start.
scheduler: greedy
