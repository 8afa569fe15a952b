"""Labels that a file, a spreadsheet or a picture could take for something else."""

ODD = [
    "=SUM(A1)",
    "New York",
    'say "hi"',
    "a,b",
    "#1",
    "<b>&",
    "$x_1$",
    "北京",
    "source",
    "(1, 2)",
    "'+1",
]
