"""The `kortex` back end: Gen3 and Gen3 lite arms, through Kinova's `kortex_api`."""

import os
from pathlib import Path
from typing import Any

from emg_core.errors import UserError
from emg_core.files.text_file import has_undecoded_bytes, open_text
from jaco_controller.arm import Arm
from jaco_controller.backends.kortex.client import KortexClient, load_api
from jaco_controller.backends.kortex.session import KortexSession
from jaco_controller.backends.linked_arm import LinkedArm, LoginError, Session
from jaco_controller.settings import PASSWORD_VARIABLE, ControllerSettings, KortexSettings

USUAL_PORT = 10000


def check(settings: ControllerSettings) -> None:
    if not settings.host:
        raise UserError("a Kortex arm has no default address. Give --arm-host.")
    load_api()
    read_password(settings.kortex)


def open_arm(settings: ControllerSettings, node: Any) -> Arm:
    def connect() -> Session:
        try:
            password = read_password(settings.kortex)
        except UserError as error:
            raise LoginError(str(error)) from error
        client = KortexClient(settings.host, settings.port or USUAL_PORT)
        return KortexSession(client, settings.kortex, password)

    return LinkedArm(connect, settings.timeout)


def read_password(settings: KortexSettings) -> str:
    """It is no parameter, because parameters are public and are kept in bags."""
    password = os.environ.get(PASSWORD_VARIABLE, "")
    if settings.password_file:
        # The message leaves the name out, in case it is the password itself.
        try:
            with open_text(Path(settings.password_file).expanduser()) as file:
                password = file.readline().rstrip("\n")
        except OSError as error:
            raise UserError(
                f"controller.kortex.password_file must name a file: {error.strerror}."
            ) from None
    if not password or has_undecoded_bytes(password):
        raise UserError(
            f"the Kortex account '{settings.username}' needs its password, as UTF-8. Put it in "
            f"${PASSWORD_VARIABLE}, or in the first line of the file that "
            "controller.kortex.password_file names."
        )
    return password
