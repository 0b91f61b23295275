"""Simulated EEG in the formats that MNE reads. Each stores `digital` in half microvolts."""

import struct
from datetime import UTC, datetime

import mne
import numpy as np
from scipy.io import savemat

START = datetime(2024, 5, 14, 9, tzinfo=UTC)
PATIENT = "Simulated_Patient"
STEP = 0.5
NIHON_STEP = 6399.902 / 65535
NAMES = ("Fp1", "Fp2", "F3")


def make_raw(digital, rate, names=NAMES, types="eeg", *, dated=True, first_samp=0):
    info = mne.create_info(list(names), rate, types)
    raw = mne.io.RawArray(digital.T * STEP * 1e-6, info, first_samp, verbose="error")
    return raw.set_meas_date(START if dated else None)


def write_fif(folder, digital, rate):
    raw = make_raw(digital, rate)
    raw.info["subject_info"] = {"last_name": PATIENT}
    raw.save(folder / "a_raw.fif", verbose="error")
    return folder / "a_raw.fif"


def write_brainvision(folder, digital, rate, order="MULTIPLEXED"):
    common = "\n[Common Infos]\nCodepage=UTF-8\nDataFile=a.eeg\n"
    header = (
        f"\ufeffBrain Vision Data Exchange Header File Version 1.0\n{common}MarkerFile=a.vmrk\n"
        f"DataFormat=BINARY\nDataOrientation={order}\nNumberOfChannels=3\n"
        f"SamplingInterval={10**6 // rate}\n\n[Binary Infos]\nBinaryFormat=INT_16\n\n"
        "[Channel Infos]\n" + "".join(f"Ch{i}={n},,{STEP},µV\n" for i, n in enumerate(NAMES, 1))
    )
    (folder / "a.vhdr").write_text(f"{header}\n[Comment]\n{PATIENT}\n", encoding="utf-8")
    (folder / "a.vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, Version 1.0\n{common}\n[Marker Infos]\n"
        f"Mk1=New Segment,,1,1,0,{START:%Y%m%d%H%M%S}000000\n"
        f"Mk2=Comment,eyes shut,{2 * rate + 1},1,0\n"
    )
    (digital if order == "MULTIPLEXED" else digital.T).astype("<i2").tofile(folder / "a.eeg")
    return folder / "a.vhdr"


def write_eeglab(folder, digital, rate, *, embedded=False):
    values = (digital * STEP).astype("<f4")
    if not embedded:
        values.tofile(folder / "a.fdt")
    about = {"nbchan": 3, "pnts": len(values), "trials": 1, "srate": float(rate), "xmin": 0.0}
    about |= {"subject": PATIENT, "event": [], "data": values.T if embedded else "a.fdt"}
    about["chanlocs"] = np.array([(name,) for name in NAMES], [("labels", object)])
    savemat(folder / "a.set", {"EEG": about}, appendmat=False)
    return folder / "a.set"


def write_persyst(folder, digital, rate):
    digital.astype("<i2").tofile(folder / "a.dat")
    (folder / "a.lay").write_text(
        f"[FileInfo]\nFile=a.dat\nFileType=Interleaved\nSamplingRate={rate}\nHeaderLength=0\n"
        f"Calibration={STEP}\nWaveformCount=3\nDataType=0\n\n[ChannelMap]\n"
        + "".join(f"{name}-Ref={at}\n" for at, name in enumerate(NAMES, 1))
        + f"\n[Patient]\nLast={PATIENT}\nSex=m\nHand=r\nBirthDate=01/01/80\n"
        f"TestDate={START:%Y.%m.%d}\nTestTime={START:%H:%M:%S}\n"
    )
    return folder / "a.lay"


def write_nicolet(folder, digital, rate):
    digital.astype("<i2").tofile(folder / "a.data")
    (folder / "a.head").write_text(
        f"start_ts={START:%Y-%m-%d %H:%M:%S}.000\nnum_samples={len(digital)}\nsample_freq={rate}\n"
        f"conversion_factor={STEP}\nnum_channels=3\nelec_names=[{','.join(NAMES)}]\npat_id=1\n"
        f"adm_id=1\nrec_id=1\nduration_in_sec={len(digital) // rate}\nsample_bytes=2\n"
    )
    return folder / "a.data"


def write_gdf(folder, digital, rate):
    """Version 1, in records of a second."""
    head = b"GDF 1.25" + f"1 {PATIENT}".encode().ljust(160) + f"{START:%Y%m%d%H%M%S}00".encode()
    head += struct.pack("<q44xq3I", 1024, len(digital) // rate, 1, 1, 3)
    head += b"".join(name.encode().ljust(16) for name in NAMES) + b" " * 240 + b"uV      " * 3
    limits = np.repeat([-32768, 32767], 3)
    head += (limits * STEP).tobytes() + limits.astype("<i8").tobytes() + b" " * 240
    head += np.repeat([rate, 3], 3).astype("<i4").tobytes() + bytes(96)
    records = digital.reshape(-1, rate, 3).transpose(0, 2, 1).astype("<i2")
    (folder / "a.gdf").write_bytes(head + records.tobytes() + bytes(8))
    return folder / "a.gdf"


def write_nihon(folder, digital, rate):
    """In two blocks of unlike length, and in steps of NIHON_STEP."""
    data = bytearray(0x17FE)
    for at in (0, 0x81):
        data[at : at + 16] = b"EEG-1100C V01.00"
    struct.pack_into("<BI", data, 0x91, 1, 0x400)
    data[0x400 + 17] = 2
    for number, block in enumerate(np.split(digital, [5 * rate])):
        struct.pack_into("<I", data, 0x400 + 18 + 20 * number, len(data))
        data += struct.pack("<B25xHI6xB", 1, rate, len(block) * 10 // rate, 3)
        data += b"".join(struct.pack("B9x", code) for code in range(3))
        data += (np.pad(block, [(0, 0), (0, 1)]) + 0x8000).astype("<u2").tobytes()
    (folder / "a.EEG").write_bytes(data)
    return folder / "a.EEG"


WRITERS = {
    "BrainVision": write_brainvision,
    "BrainVision by channel": lambda *given: write_brainvision(*given, "VECTORIZED"),
    "EEGLAB": write_eeglab,
    "EEGLAB in one file": lambda *given: write_eeglab(*given, embedded=True),
    "FIF": write_fif,
    "GDF": write_gdf,
    "Nicolet": write_nicolet,
    "Nihon Kohden": write_nihon,
    "Persyst": write_persyst,
}


def microvolts(name, digital):
    return digital * (NIHON_STEP if name == "Nihon Kohden" else STEP)
