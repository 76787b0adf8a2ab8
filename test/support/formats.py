"""Saves EMG in microvolts, with a force beside it, in each format that needs a library."""

import struct
import warnings

import numpy as np


def _with_force(emg):
    return np.c_[emg, np.arange(len(emg), dtype=np.float32) % 7]


def _names(emg):
    return [*(f"EMG {n + 1}" for n in range(emg.shape[1])), "Grip"], ["uV"] * emg.shape[1] + ["N"]


def _each_label(segments):
    return np.repeat([s.label for s in segments], [s.stop - s.start for s in segments])


def save_wfdb(path, emg, rate, segments):
    import wfdb

    names, units = _names(emg)
    width, where = len(names), {"write_dir": str(path.parent)}
    scaling = {"fmt": ["16"] * width, "adc_gain": [1.0] * width, "baseline": [0] * width}
    counts = _with_force(emg).astype(np.int16)
    wfdb.wrsamp(path.stem, rate, units, names, d_signal=counts, **scaling, **where)
    starts, texts = np.array([s.start for s in segments]), [s.label for s in segments]
    wfdb.wrann(path.stem, "atr", starts, ["+"] * len(starts), aux_note=texts, **where)


def save_c3d(path, emg, rate, segments):
    import c3d

    names, units = _names(emg)
    writer = c3d.Writer(point_rate=100.0, analog_rate=float(rate))
    frames = _with_force(emg).reshape(-1, rate // 100, len(names))
    points = np.zeros((1, 5), np.float32)
    pairs = np.empty((len(frames), 2), object)
    for number, frame in enumerate(frames):
        pairs[number, 0], pairs[number, 1] = points, frame.T
    writer.add_frames(pairs)
    writer.set_point_labels(["marker"])
    writer.set_analog_labels(names)
    writer.analog_group.set_str("UNITS", "", "".join(f"{u:2}" for u in units), 2, len(units))
    events = writer.get_create("EVENT")
    events.add_str("LABELS", "", "".join(f"{s.label:12}" for s in segments), 12, len(segments))
    times = np.float32([[0, s.start / rate] for s in segments])
    events.add_param(
        "TIMES", bytes_per_element=4, dimensions=[2, len(times)], bytes=times.tobytes()
    )
    with path.open("wb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        writer.write(file)


def save_hdf5(path, emg, rate, segments):
    import h5py

    with h5py.File(path, "w") as file:
        file["take/emg"], file["take/acc"] = emg, emg[::10]
        file["take/emg"].attrs.update(fs=rate, unit="uV")
        file["take/label"] = _each_label(segments).astype("S")


def save_matlab_73(path, emg, rate, segments):
    """MATLAB reverses the axes, writes text as numbers, and keeps a cell's contents apart."""
    import h5py

    def add(name, values, kind):
        file[name] = values
        file[name].attrs["MATLAB_class"] = np.bytes_(kind)
        return file[name].ref

    def text(name, words):
        return add(name, np.uint16([[ord(letter)] for letter in words]), "char")

    with h5py.File(path, "w", userblock_size=512) as file:
        add("data", _with_force(emg).T, "single")
        add("fs", [[float(rate)]], "double")
        for key, cells in zip(("channels", "units"), _names(emg), strict=True):
            refs = [[text(f"#refs#/{key}{n}", words)] for n, words in enumerate(cells)]
            add(key, np.array(refs, h5py.ref_dtype), "cell")
        file["label"] = _each_label(segments).astype("S")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_xlsx(path, emg, rate, segments):
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    book.create_sheet("Notes").append(["left arm"])
    sheet, (names, units) = book.create_sheet("EMG"), _names(emg)
    for row in (["Sampling rate", rate], [*names, "label"], units):
        sheet.append(row)
    for row, label in zip(_with_force(emg), _each_label(segments), strict=True):
        sheet.append([*row.tolist(), str(label)])
    book.save(path)


def save_xdf(path, emg, rate, segments):
    marks = [(s.start / rate, s.label) for s in segments]
    xdf_file(path, emg, rate, np.arange(len(emg)) / rate, marks)


def xdf_file(path, emg, rate, times, marks):
    """With a stream of motion too. The markers' clock is 100 s ahead."""

    def chunk(tag, content):
        file.write(struct.pack("<BIH", 4, len(content) + 2, tag) + content)

    def stream(number, name, kind, width, rate, form, channels=""):
        facts = {"name": name, "type": kind, "channel_count": width, "nominal_srate": rate}
        facts |= {"channel_format": form, "desc": f"<channels>{channels}</channels>"}
        xml = "".join(f"<{key}>{value}</{key}>" for key, value in facts.items())
        chunk(2, struct.pack("<I", number) + f"<info>{xml}</info>".encode())
        chunk(4, struct.pack("<Idd", number, 0, -100.0 * (form == "string")))

    width = emg.shape[1]
    channels = "".join(
        f"<channel><label>{name}</label><unit>microvolts</unit></channel>"
        for name in ["first", "second", *range(3, width + 1)]
    )
    with path.open("wb") as file:
        file.write(b"XDF:")
        chunk(1, b"<info><version>1.0</version></info>")
        stream(1, "Band", "Accelerometer", 3, 50, "float32")
        stream(2, "Band", "EMG", width, rate, "float32", channels)
        stream(3, "Cues", "Markers", 1, 0, "string")
        for time, text in marks:
            chunk(3, struct.pack("<IBIBdBB", 3, 4, 1, 8, time + 100, 1, len(text)) + text.encode())
        for start in range(0, len(emg), 100):
            part = slice(start, start + 100)
            rows = np.zeros(
                len(emg[part]), [("size", "u1"), ("time", "<f8"), ("emg", "<f4", width)]
            )
            rows["size"], rows["time"], rows["emg"] = 8, times[part], emg[part]
            chunk(3, struct.pack("<IBI", 2, 4, len(rows)) + rows.tobytes())


SAVERS = {
    "a.hea": save_wfdb,
    "a.c3d": save_c3d,
    "a.h5": save_hdf5,
    "a.mat": save_matlab_73,
    "a.xlsx": save_xlsx,
    "a.xdf": save_xdf,
}
LIBRARIES = dict(zip(SAVERS, ["wfdb", "c3d", "h5py", "h5py", "openpyxl", "pyxdf"], strict=True))
