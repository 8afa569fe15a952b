"""Fails if files of a package import each other in a circle.

Imports inside functions count, and so do those that only serve types.

    python .ci/import_circles.py subrel
"""

import sys
from graphlib import CycleError, TopologicalSorter

import grimp

graph = grimp.build_graph(sys.argv[1], cache_dir=None, exclude_type_checking_imports=False)
imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
try:
    TopologicalSorter(imports).prepare()
except CycleError as error:
    sys.exit("These files import each other in a circle: " + " <- ".join(error.args[1]))
print(f"No circle of imports among {len(imports)} files.")
