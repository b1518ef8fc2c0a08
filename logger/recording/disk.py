"""Whether the survey's disk has room, and whether another program may change its folder."""

import math
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path, PurePath

from tieback.drivers.clock import real_s
from tieback.logger.recording.live import Alarm

# Ten days of a 1 s base record, and room for the system to breathe.
LOW_DISK_MB = 200.0
_DISK_LOOK_S = 10.0

# As the clients name their folders: "OneDrive - Acme", "Dropbox (Personal)", "GoogleDrive-a@b.c".
_SYNCED_NAME = re.compile(
    r"(OneDrive|Dropbox|Google ?Drive|My Drive|Shared drives|iCloud ?Drive|Nextcloud|ownCloud"
    r"|Syncthing|Seafile|pCloud ?Drive|MEGAsync|Box Sync|SynologyDrive|Yandex\.?Disk|Proton Drive)"
    r"( ?-.*| \(.*\)|\d+)?",
    re.IGNORECASE,
)
_MACOS_FOLDERS = {"Mobile Documents": "iCloud", "CloudStorage": "a cloud drive"}
# What a client keeps at the top of a folder of any name. The home folder has its settings instead.
_MARKERS = {
    ".stfolder": "Syncthing",
    ".dropbox.cache": "Dropbox",
    ".nextcloudsync.log": "Nextcloud",
    ".owncloudsync.log": "ownCloud",
    ".tmp.drivedownload": "Google Drive",
    ".tmp.driveupload": "Google Drive",
}
_ONEDRIVE_VARIABLES = ("OneDrive", "OneDriveCommercial", "OneDriveConsumer")
_NETWORK_SYSTEM = re.compile(
    r"nfs\d?|cifs|smb\w*|afpfs|afs|ceph|webdav|davfs"
    r"|(fuse\.)?(sshfs|rclone|gvfsd-fuse|glusterfs|s3fs|curlftpfs|onedriver)"
)
_DRIVE_REMOTE = 4  # of GetDriveType


def free_mb(path: Path) -> float:
    return shutil.disk_usage(path.resolve().parent).free / 1e6


class DiskWatch:
    def __init__(self) -> None:
        self.alarms: list[Alarm] = []
        self._due_s = -math.inf

    def look(self, path: Path) -> None:
        if real_s() < self._due_s:
            return
        self._due_s = real_s() + _DISK_LOOK_S
        with suppress(OSError):  # a disk that is gone has its own alarm
            left_mb = free_mb(path)
            low = left_mb < LOW_DISK_MB
            self.alarms = (
                [Alarm(f"LOW DISK: {left_mb:.0f} MB left; make room", "disk")] if low else []
            )


def folder_warning(survey: Path) -> str | None:
    real = survey.resolve()
    if client := sync_client(real):
        place = f"SYNCED FOLDER: {client} may replace {survey.name} while it is logged"
    elif is_on_network(real):
        place = f"NETWORK FOLDER: a break in the network may damage {survey.name}"
    else:
        return None
    return f"{place}; log in a plain folder of this laptop, and back up to this one"


def sync_client(path: Path) -> str | None:
    if any(path.is_relative_to(top) for top in map(os.getenv, _ONEDRIVE_VARIABLES) if top):
        return "OneDrive"
    for folder in path.parents:
        if named := _SYNCED_NAME.fullmatch(folder.name):
            return "Google Drive" if named[1].lower() in ("my drive", "shared drives") else named[1]
        if folder.parent.name == "Library" and folder.name in _MACOS_FOLDERS:
            return _MACOS_FOLDERS[folder.name]
        for marker, client in _MARKERS.items():
            if os.path.exists(folder / marker):
                return client
    return None


def is_on_network(path: PurePath) -> bool:
    drive = path.drive.removeprefix("\\\\?\\")
    if drive.upper().startswith(("\\\\", "UNC")):
        return True
    if sys.platform == "win32":
        import ctypes

        return bool(ctypes.windll.kernel32.GetDriveTypeW(f"{drive}\\") == _DRIVE_REMOTE)
    systems = _mounts()
    nearest = next((systems[str(one)] for one in path.parents if str(one) in systems), "")
    return bool(_NETWORK_SYSTEM.fullmatch(nearest))


def _mounts() -> dict[str, str]:
    """The kind of file system at each mount point."""
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            listing = subprocess.check_output(["/sbin/mount"], timeout=5)
            return dict(re.findall(r" on (.+) \((\w+)", os.fsdecode(listing)))
        lines = os.fsdecode(Path("/proc/mounts").read_bytes()).splitlines()
        fields = [line.split(" ") for line in lines]
        return {one[1].replace("\\040", " "): one[2] for one in fields if len(one) > 2}
    return {}
