"""Packed apps: their DEX is a stub that decrypts the real code at run time."""

from byheart.apk.app import App
from byheart.errors import InputError

# The application class that each packer puts in the manifest.
STUBS = {
    "Lcom/stub/StubApp;": "360 Jiagu",
    "Lcom/qihoo/util/StubApplication;": "360 Jiagu",
    "Lcom/tencent/StubShell/TxAppEntry;": "Tencent Legu",
    "Lcom/secneo/apkwrapper/ApplicationWrapper;": "Bangcle",
    "Lcom/SecShell/SecShell/ApplicationWrapper;": "Bangcle",
    "Lcom/baidu/protect/StubApplication;": "Baidu",
    "Lcom/ali/mobisecenhance/StubApplication;": "Alibaba",
    "Lcom/netease/nis/wrapper/MyApplication;": "NetEase Yidun",
    "Lcom/shell/SuperApplication;": "Ijiami",
    "Ls/h/e/l/l/S;": "Ijiami",
}


def refuse_if_packed(app: App) -> None:
    application, activities = app.manifest.application, app.manifest.activities
    if application in STUBS:
        evidence = f"it starts with the stub of {STUBS[application]}"
    elif (
        application
        and activities
        and _mentions(app, application)
        and not any(_mentions(app, each) for each in activities)
    ):
        evidence = "its DEX holds its application class but none of its activities"
    else:
        return
    raise InputError(
        f"{app.path} is packed: {evidence}, and the real code is loaded at run time. Rewrite the app "
        "before it is packed."
    )


def _mentions(app: App, descriptor: str) -> bool:
    return any(descriptor.encode() in data for unit in app.units for data in unit.dex_files)
