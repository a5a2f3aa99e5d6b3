"""Reading measurements from files and Python objects, and writing codes for other tools."""

from codequest_gpu.formats.binary import LAYOUTS
from codequest_gpu.formats.measurements import Measurements
from codequest_gpu.formats.python_objects import css_from_python, from_python
from codequest_gpu.formats.reading import INPUT_FORMATS, read_css, read_operators
from codequest_gpu.formats.writing import OUTPUT_FORMATS, check_output, write_code

__all__ = [
    "INPUT_FORMATS",
    "LAYOUTS",
    "OUTPUT_FORMATS",
    "Measurements",
    "check_output",
    "css_from_python",
    "from_python",
    "read_css",
    "read_operators",
    "write_code",
]
