"""Parameters of the recorder node."""

from dataclasses import dataclass

from emg_ros.schema import parameter


@dataclass(frozen=True)
class RecorderSettings:
    bag: str = parameter("", "Folder of the bag to record from the start. Empty: wait to be asked.")
    folder: str = parameter("recordings", "Where `recorder/record` makes its dated bags.")
    overwrite: bool = parameter(False, "Replace `bag` if it is already a bag.")
    attachments: tuple[str, ...] = parameter(
        (), "Files to keep in each bag, such as the set-up, the profile and the mapping."
    )
    layout: str = parameter("", "The electrodes' layout, kept in each bag for `train`.")
    leave_out: tuple[str, ...] = parameter(
        (), "Topics not to record, with * for any text, such as camera/*."
    )
    graph_parameters: str = parameter("", "Text to keep in each bag as `parameters.yaml`.")
    end_on_failure: bool = parameter(False, "Exit if recording fails, rather than only report it.")
    wait_for_topics: tuple[str, ...] = parameter(
        (), "The source does not start until the recorder is connected to these."
    )
