"""Our declarations of XLA's interface have the layout of the header that jaxlib ships."""

import subprocess
from pathlib import Path

from .cases import MARKS

pytestmark = MARKS

HEADER = {"header.size": "struct_size", "header.extension": "extension_start"}
BUFFERS = {"count": "size", "kinds": "types"}
FIELDS = {
    ("Extension", "Extension_Base"): {"kind": "type", "next": "next"},
    ("Version", "Api_Version"): HEADER
    | {"major_number": "major_version", "minor_number": "minor_version"},
    ("Metadata", "Metadata"): {"version": "api_version", "traits": "traits"},
    ("MetadataRequest", "Metadata_Extension"): {"answer": "metadata"},
    ("Text", "ByteSpan"): {"data": "ptr", "size": "len"},
    ("Buffer", "Buffer"): {"type": "dtype", "data": "data", "rank": "rank", "shape": "dims"},
    ("Buffers", "Args"): BUFFERS | {"items": "args"},
    ("Buffers", "Rets"): BUFFERS | {"items": "rets"},
    ("Attributes", "Attrs"): BUFFERS | {"names": "names", "values": "attrs"},
    ("ErrorRequest", "Error_Create_Args"): HEADER | {"message": "message", "code": "errc"},
    ("Api", "Api"): {"make_error": "XLA_FFI_Error_Create"},
    ("Call", "CallFrame"): HEADER
    | {"api": "api", "inputs": "args", "outputs": "rets", "attributes": "attrs"},
}
CONSTANTS = {
    "kMajorVersion": "API_MAJOR",
    "kMetadataExtension": "Extension_Metadata",
    "kStringAttribute": "AttrType_STRING",
    "kInvalidArgument": "Error_Code_INVALID_ARGUMENT",
    "kFloat32": "DataType_F32",
    "kFloat64": "DataType_F64",
}


def test_the_layout(jax):
    claims = [f"{ours} == XLA_FFI_{theirs}" for ours, theirs in CONSTANTS.items()]
    claims.append("kMinorVersion <= XLA_FFI_API_MINOR")
    for (ours, theirs), fields in FIELDS.items():
        for own, their in fields.items():
            claims.append(f"offsetof({ours}, {own}) == offsetof(XLA_FFI_{theirs}, {their})")
            claims.append(f"sizeof({ours}{{}}.{own}) == sizeof(XLA_FFI_{theirs}{{}}.{their})")
    source = '#include "bindings/xla_abi.hpp"\n#include "xla/ffi/api/c_api.h"\n'
    source += "using namespace apsides::xla;\n" + "".join(f"static_assert({x});\n" for x in claims)
    folders = [f"-I{Path(__file__).parents[2] / 'cpp'}", "-isystem", jax.ffi.include_dir()]
    command = ["c++", "-std=c++20", "-fsyntax-only", *folders, "-xc++", "-"]
    result = subprocess.run(command, input=source, capture_output=True, text=True, timeout=60)
    assert result.returncode == 0, result.stderr
