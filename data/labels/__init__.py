"""Labels in and out."""

from mogpcpd.data.seizure_names import seizures

from .beside import find_labels
from .label_file import LabelFile
from .reading import read_label_file, read_labels

__all__ = ["LabelFile", "find_labels", "read_label_file", "read_labels", "seizures"]
