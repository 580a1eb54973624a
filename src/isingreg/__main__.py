from isingreg.cli import run

run()
