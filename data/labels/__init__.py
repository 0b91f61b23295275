"""Labels in and out."""

from .beside import find_labels
from .label_file import LabelFile
from .reading import read_label_file, read_labels
from .seizure_names import seizures

__all__ = ["LabelFile", "find_labels", "read_label_file", "read_labels", "seizures"]
