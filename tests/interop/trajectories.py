"""MDAnalysis opens the H5MD segments of an extended run, and finds the frames and boxes that ASE finds in the XYZ of an unbroken one."""
import glob

import ase.io
import MDAnalysis
import numpy as np

from program import coulombmc


def run(folder, file_format, sweeps):
    keys = [
        "run.equilibration_sweeps=50", f"run.sweeps={sweeps}", "ensemble.pressure=1", "move.1.kind=volume",
        f"observables.trajectory={{every_sweeps=10, format={file_format}}}",
    ]
    coulombmc("run", "quickstart.toml", "--out", folder, *(word for key in keys for word in ("--set", key)))


coulombmc("init", "quickstart")
run("xyz.out", "xyz", 60)
run("h5md.out", "h5md", 30)
run("h5md.out", "h5md", 60)
expected = ase.io.read("xyz.out/trajectory/chain-0.xyz", ":")
segments = sorted(glob.glob("h5md.out/trajectory/chain-0-*.h5md"))
assert len(expected) == 6 and len(segments) == 2 and expected[0].get_volume() != expected[-1].get_volume()
coulombmc("convert", *segments, "whole.h5md")

for files in (segments, "whole.h5md"):
    universe = MDAnalysis.Universe("h5md.out/final/chain-0.xyz", files)
    assert len(universe.trajectory) == len(expected)
    for frame, atoms in zip(universe.trajectory, expected):
        # MDAnalysis works in single precision.
        assert frame.data["step"] == atoms.info["step"]
        assert np.allclose(frame.dimensions, atoms.cell.cellpar(), atol=1e-5)
        assert np.allclose(frame.positions, atoms.positions, atol=1e-5)
print(f"MDAnalysis {MDAnalysis.__version__} reads {len(expected)} frames with their boxes, from {len(segments)} segments and joined")
