from pathlib import Path

from setuptools import find_packages, setup

NAME = "emg_teleop"

setup(
    name=NAME,
    version="0.1.0",
    packages=find_packages(include=[f"{NAME}*"]),
    package_data={NAME: ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        *(
            (f"share/{NAME}/{path.parent}", [str(path)])
            for path in [*Path("launch").glob("*.py"), *Path("config").glob("*/*.*")]
        ),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "recorder = emg_teleop.recorder_node:main",
            "emg-teleop = emg_teleop.cli:main",
        ]
    },
)
