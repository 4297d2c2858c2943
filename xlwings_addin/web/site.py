"""Builds the site. All but its two entry files lie in a folder named by its content, so no cache mixes builds."""

import hashlib
import json
import re
import shutil
import zipfile
from pathlib import Path
from string import Template

from spfc_udfs import __version__
from spfc_udfs.tables.writing import written_whole
from xlwings_addin.packing import licences, sources, zipped
from xlwings_addin.web import form, runtime, sizes

# A worker made from a blob inherits this policy. One made from a file would have none, unless the host sent it.
POLICY = (
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self' blob:; connect-src 'self'; "
    "style-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none'"
)
ENTRIES = PAGE, OFFLINE = "index.html", "offline.js"
_BUILD = re.compile(r"spfc-[0-9a-f]{12}")
# Some hosts refuse or mistype .whl, .mjs and .py, so these become .zip, .js and .txt.
_CORE = {"loader": "pyodide.js", "module": "pyodide.asm.js", "wasm": "pyodide.asm.wasm", "stdlib": "python_stdlib.zip"}
# The plan calls only scipy.special and scipy.linalg, which load these. The rest is more than half of SciPy.
_SCIPY = re.compile(r"scipy(/(special|linalg|_lib|_external)/|/[^/]+$|\.libs/|-.*/LICENSE)")


def build_site(out: Path, pyodide: dict[str, Path]) -> int:
    """Replaces an earlier build, and leaves other files alone. Returns the bytes written."""
    static = Path(__file__).with_name("static")
    files = {each.name: each.read_bytes() for each in static.iterdir() if each.is_file()}
    files["set_up.txt"] = (static.parent / "set_up.py").read_bytes()
    files |= {name: pyodide[need].read_bytes() for need, name in _CORE.items()}
    reading, planning = _for_reading(pyodide), {"scipy.zip": _slim_scipy(pyodide["scipy"])}
    files |= reading | planning
    stages = {"reading": list(reading), "planning": list(planning)}
    facts = {"build": runtime.BUILD, "stages": stages, "mostBytes": sizes.MOST_BYTES, "tooLarge": sizes.CURE}
    files["facts.js"] = f"export default {json.dumps(facts | {'boxes': form.file_boxes()})};\n".encode()

    fields = form.fields() | {"policy": POLICY, "version": __version__, "pyodide": runtime.VERSION}
    digest = hashlib.sha256(json.dumps(fields).encode())
    for name in sorted(files):
        digest.update(name.encode() + files[name])
    build = f"spfc-{digest.hexdigest()[:12]}"
    page, offline = (files.pop(name).decode() for name in ENTRIES)
    site = {f"{build}/{name}": content for name, content in sorted(files.items())}
    site[OFFLINE] = (f"const BUILD = {json.dumps(build)}, FILES = {json.dumps(list(site))};\n{offline}").encode()
    site[PAGE] = Template(page).substitute(fields, build=build).encode()

    (out / build).mkdir(parents=True, exist_ok=True)
    for name, content in site.items():
        with written_whole(out / name) as temporary:
            temporary.write_bytes(content)
    for earlier in out.iterdir():
        if _BUILD.fullmatch(earlier.name) and earlier.name != build and (earlier / "facts.js").exists():
            shutil.rmtree(earlier)
    return sum(map(len, site.values()))


def _for_reading(pyodide: dict[str, Path]) -> dict[str, bytes]:
    wheels = {f"{need}.zip": path.read_bytes() for need, path in pyodide.items() if need not in (*_CORE, "scipy")}
    own = sources("spfc", "spfc_udfs", "workbook_templates", "xlwings_addin") | licences("spfc")
    return wheels | {"spfc.zip": zipped(own), "xlsxwriter.zip": zipped(sources("xlsxwriter") | licences("XlsxWriter"))}


def _slim_scipy(wheel: Path) -> bytes:
    with zipfile.ZipFile(wheel) as archive:
        return zipped({name: archive.read(name) for name in archive.namelist() if _SCIPY.match(name)})
