"""What programs call the variables that they save beside an array of samples."""

import re

# In lower case, and without separators.
RATE = re.compile(r"(sampl(e|ing)(rate|freq(uency)?)|fs|sr|sfreq|srate|fsample)(hz)?")
PERHAPS_RATE = re.compile(r"(rate|freq(uency)?)(hz)?")
CHANNELS = re.compile(r"channels|(ch|chan|channel|column)(names|labels)|columns|labels?|names")
UNITS = re.compile(r"units?")
START = re.compile(r"start(date)?(time)?")
CLOCK = re.compile(r"t|seconds|(time|timestamp)s?([mun]s)?")


def plain_name(name: str | bytes) -> str:
    text = name.decode(errors="replace") if isinstance(name, bytes) else name
    return re.sub(r"[^a-z0-9]", "", text.lower())
