# The workflow catalog expects the rules under workflow/.
include: "workflow/Snakefile"


workflow.default_target = "all"
