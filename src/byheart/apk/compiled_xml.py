"""Android's two compiled forms of XML as lxml trees: binary in an APK, protobuf in a bundle."""

from collections.abc import Iterator

from lxml import etree

from byheart.apk.cursor import Cursor
from byheart.apk.limits import MAX_XML_DEPTH

Element = etree._Element

ANDROID = "{http://schemas.android.com/apk/res/android}"

# Field numbers in aapt2's Resources.proto.
NODE_ELEMENT = 1
ELEMENT_NAME, ELEMENT_ATTRIBUTE, ELEMENT_CHILD = 3, 4, 5
ATTRIBUTE_NAMESPACE, ATTRIBUTE_NAME, ATTRIBUTE_TEXT, ATTRIBUTE_ITEM = 1, 2, 3, 6
ITEM_PRIMITIVE = 7
PRIMITIVE_DECIMAL, PRIMITIVE_HEX, PRIMITIVE_BOOLEAN = 6, 7, 8

VARINT, FIXED_64, BYTES, FIXED_32 = 0, 1, 2, 5


def android_attribute(element: Element, name: str) -> str | None:
    # Obfuscators strip the namespace, since Android goes by the attribute's resource id.
    return element.get(ANDROID + name, element.get(name))


def parse_binary_xml(data: bytes) -> Element:
    """Raises ValueError if `data` is not binary XML."""
    from loguru import logger

    logger.disable("androguard")
    from androguard.core.axml import AXMLPrinter

    try:
        printer = AXMLPrinter(data)
    except Exception as error:  # androguard lets out whatever its parsing trips over
        raise ValueError("damaged binary XML") from error
    root: Element | None = printer.get_xml_obj()
    if root is None or not printer.is_valid():
        raise ValueError("not binary XML")
    return root


def parse_proto_xml(data: bytes) -> Element:
    """Raises ValueError if `data` is not an XmlNode message."""
    root = _node(data, depth=0)
    if root is None:
        raise ValueError("no root element")
    return root


def _node(data: bytes, depth: int) -> Element | None:
    """None for a text node."""
    if depth > MAX_XML_DEPTH:
        raise ValueError("nested too deeply")
    message = dict(_fields(data)).get(NODE_ELEMENT)
    if message is None:
        return None
    fields = list(_fields(message))
    # A layout's tag may be the name of an inner class, which is not an XML name.
    element = etree.Element(dict(fields).get(ELEMENT_NAME, b"").decode().replace("$", "_"))
    for number, value in fields:
        if number == ELEMENT_ATTRIBUTE:
            element.set(*_attribute(dict(_fields(value))))
        elif number == ELEMENT_CHILD and (child := _node(value, depth + 1)) is not None:
            element.append(child)
    return element


def _attribute(fields: dict[int, bytes]) -> tuple[str, str]:
    name = fields.get(ATTRIBUTE_NAME, b"").decode()
    if namespace := fields.get(ATTRIBUTE_NAMESPACE):
        name = f"{{{namespace.decode()}}}{name}"
    item = dict(_fields(fields.get(ATTRIBUTE_ITEM, b"")))
    for number, value in _fields(item.get(ITEM_PRIMITIVE, b"")):
        if number == PRIMITIVE_BOOLEAN:
            return name, "true" if any(value) else "false"
        if number in (PRIMITIVE_DECIMAL, PRIMITIVE_HEX):
            return name, str(int.from_bytes(value[:4], "little"))
    text = fields.get(ATTRIBUTE_TEXT, b"").decode(errors="replace")
    return name, "".join(filter(str.isprintable, text))


def _fields(message: bytes) -> Iterator[tuple[int, bytes]]:
    """Each field's number and value. Numbers come as little-endian bytes."""
    cursor = Cursor(message)
    while not cursor.at_end:
        number, wire_type = divmod(_varint(cursor), 8)
        if wire_type == VARINT:
            yield number, _varint(cursor).to_bytes(9, "little")
        elif wire_type == BYTES:
            yield number, cursor.take(_varint(cursor))
        elif wire_type in (FIXED_32, FIXED_64):
            yield number, cursor.take(4 if wire_type == FIXED_32 else 8)
        else:
            raise ValueError("not protobuf")


def _varint(cursor: Cursor) -> int:
    value = 0
    for shift in range(0, 70, 7):
        byte = cursor.unsigned(1)
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value
    raise ValueError("not protobuf")
