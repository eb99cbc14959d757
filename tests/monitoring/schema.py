"""Grafana publishes its schema as TypeScript types, so a dashboard is checked by compiling it."""

import json
import os
import tempfile
from contextlib import suppress
from pathlib import Path

from tests.monitoring.tools import panels, run

PACKAGES = ("@grafana/schema@13.2.2", "typescript@5.9.3")

# Each kind of panel's module, and whether that describes custom field properties too.
PLUGINS = {
    "geomap": ("Geomap", False),
    "stat": ("Stat", False),
    "state-timeline": ("StateTimeline", True),
    "table": ("Table", True),
    "timeseries": ("TimeSeries", True),
}

# JSON holds an enum's value, where TypeScript wants its member.
PREAMBLE = """
import type { Dashboard, FieldConfig } from "@grafana/schema";
type Json<T> = T extends string ? `${T}` : T extends object ? { [K in keyof T]: Json<T[K]> } : T;
"""


def node_modules():
    cache = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "streamwind"
    folder = cache / "-".join(package.rpartition("/")[2] for package in PACKAGES)
    if not folder.is_dir():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            fetched = Path(scratch) / "npm"
            flags = "--no-package-lock", "--ignore-scripts", "--no-audit", f"--prefix={fetched}"
            run("npm", "install", *flags, *PACKAGES)
            with suppress(OSError):  # another run was first
                fetched.rename(folder)
    return folder / "node_modules"


def typed_parts(dashboard):
    """The dashboard's own type leaves options and overrides open, so each gets its own."""
    yield "Dashboard", dashboard
    for panel in panels(dashboard):
        name, has_custom = PLUGINS[panel["type"]]
        path = f"raw/composable/{name.lower()}/panelcfg/x/{name}PanelCfg_types.gen"
        plugin = f'import("@grafana/schema/dist/esm/{path}")'
        custom = f"Partial<{plugin}.FieldConfig>" if has_custom else "never"
        yield f"{plugin}.Options", panel["options"]
        fields = panel["fieldConfig"]
        if "custom" in fields["defaults"]:
            yield custom, fields["defaults"]["custom"]
        for override in fields["overrides"]:
            for setting in override["properties"]:
                group, _, key = setting["id"].rpartition(".")
                yield custom if group == "custom" else "FieldConfig", {key: setting["value"]}


def check(dashboards, folder):
    (folder / "node_modules").symlink_to(node_modules())
    parts = [part for dashboard in dashboards for part in typed_parts(dashboard)]
    lines = [f"const _{n}: Json<{kind}> = {json.dumps(v)};" for n, (kind, v) in enumerate(parts)]
    (folder / "dashboards.ts").write_text("\n".join([PREAMBLE, *lines]))
    flags = "--noEmit", "--strict", "--skipLibCheck", "--lib", "es2020", "--module", "preserve"
    run("node", "node_modules/typescript/bin/tsc", *flags, "dashboards.ts", cwd=folder)
