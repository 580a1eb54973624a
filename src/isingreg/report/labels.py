"""Readable names for pages and figures. Terms and CSV columns keep their own."""

from collections.abc import Callable

from isingreg.store.results import FitResult

BASELINE = "Baseline (all pairs)"
QUANTITIES = {
    "smallest_eigenvalue_m": "Smallest eigenvalue of the Hessian",
    "largest_eigenvalue_u": "Largest eigenvalue of the Gram matrix",
    "largest_matrix_norm": "Largest norm of a similarity",
    "irrepresentability": "Irrepresentability",
    "mse_alpha_x1000": "1000 MSE alpha",
    "mse_nonzero_x1000": "1000 MSE non-zero alpha",
    "mse_theta": "MSE theta",
    "tpr": "TPR",
    "fpr": "FPR",
    "frobenius": "Frobenius error",
    "coverage": "Coverage",
    "width": "Width",
    "false_rejections": "False rejections",
}


def readable(result: FitResult) -> Callable[[str], str]:
    """For a term, a twin, a covariate or one of its levels."""
    labels = {result.info["baseline"]: BASELINE} | result.info["labels"]

    def label(name: str) -> str:
        if name in result.info["twins"]:
            return " \N{MULTIPLICATION SIGN} ".join(map(label, result.info["twins"][name]))
        column, _, level = str(name).partition("=")
        if name not in labels and level and column in labels:
            return f"{labels[column]}: {level}"
        return str(labels.get(name, name))

    return label


def in_sentence(result: FitResult) -> Callable[[str], str]:
    """A user's own names keep their case."""
    label = readable(result)

    def lowered(name: str) -> str:
        text = label(name)
        is_proper = (
            text == str(name)
            or text.split()[0] in ("Senate", "South", "Twitter")
            or text[1:2].isupper()
        )
        return text if is_proper else text[0].lower() + text[1:]

    return lowered


def response_name(result: FitResult) -> Callable[[str], str]:
    labels = result.info["response_labels"]
    return lambda name: str(labels.get(name, name))
