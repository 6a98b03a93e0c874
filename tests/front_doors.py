"""The import-linter contract that a private module is for its own package alone."""

from importlinter import Contract, ContractCheck, output


class FrontDoors(Contract):
    def check(self, graph, verbose):
        breaches = [
            f"{importer} imports {imported}"
            for importer in sorted(graph.modules)
            for imported in sorted(graph.find_modules_directly_imported_by(importer))
            if not _may_import(importer.split("."), imported.split("."))
        ]
        return ContractCheck(kept=not breaches, metadata={"breaches": breaches})

    def render_broken_contract(self, check):
        for breach in check.metadata["breaches"]:
            output.print_error(breach)


def _may_import(importer, imported):
    return all(
        importer[:depth] == imported[:depth]
        for depth, name in enumerate(imported)
        if name.startswith("_")
    )
