"""Android's two compiled forms of XML as lxml trees: binary in an APK, protobuf in a bundle."""

import re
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
PRIMITIVE_DECIMAL, PRIMITIVE_HEX = 6, 7

VARINT, FIXED_64, BYTES, FIXED_32 = 0, 1, 2, 5


def android_attribute(element: Element, name: str) -> str | None:
    # Obfuscators strip the namespace, since Android goes by the attribute's resource id.
    return element.get(ANDROID + name, element.get(name))


def parse_binary_xml(data: bytes) -> Element:
    """Raises ValueError if `data` is not binary XML."""
    from loguru import logger

    logger.disable("androguard")
    from androguard.core import axml

    # androguard's own tree builder has no limit on nesting, and takes quadratic time on a deep one.
    document = etree.Element("document")
    open_elements = [document]
    try:
        parser = axml.AXMLParser(data)
        while parser.is_valid() and (event := next(parser)) != axml.END_DOCUMENT:
            if event == axml.START_TAG:
                element = etree.SubElement(open_elements[-1], _xml_name(parser.name))
                for index in range(parser.getAttributeCount()):
                    kind, number = parser.getAttributeValueType(index), parser.getAttributeValueData(index)
                    value = (
                        parser.getAttributeValue(index)
                        if kind == axml.TYPE_STRING
                        else axml.format_value(kind, number)
                    )
                    _set(element, parser.getAttributeNamespace(index), parser.getAttributeName(index), value)
                open_elements.append(element)
                _check_depth(len(open_elements))
            elif event == axml.END_TAG and len(open_elements) > 1:
                open_elements.pop()
    except Exception as error:  # androguard lets out whatever its parsing trips over
        raise ValueError("damaged binary XML") from error
    if not len(document) or not parser.is_valid():
        raise ValueError("not binary XML")
    return document[0]


def _check_depth(depth: int) -> None:
    if depth > MAX_XML_DEPTH:
        raise ValueError("nested too deeply")


def _xml_name(name: str) -> str:
    """Android allows any name, such as that of an inner class."""
    return re.sub(r"^(?![A-Za-z_])|[^A-Za-z0-9_.-]", "_", name)


def _set(element: Element, namespace: str, name: str, value: str) -> None:
    """Attributes of the app's own and of its libraries are left out."""
    prefix = f"{{{namespace}}}" if namespace else ""
    if prefix in (ANDROID, ""):
        element.set(prefix + _xml_name(name), "".join(filter(str.isprintable, value)))


def parse_proto_xml(data: bytes) -> Element:
    """Raises ValueError if `data` is not an XmlNode message."""
    root = _node(data, depth=0)
    if root is None:
        raise ValueError("no root element")
    return root


def _node(data: bytes, depth: int) -> Element | None:
    """None for a text node."""
    _check_depth(depth)
    message = dict(_fields(data)).get(NODE_ELEMENT)
    if message is None:
        return None
    fields = list(_fields(message))
    element = etree.Element(_xml_name(_text(dict(fields), ELEMENT_NAME)))
    for number, value in fields:
        if number == ELEMENT_ATTRIBUTE:
            attribute = dict(_fields(value))
            _set(
                element,
                _text(attribute, ATTRIBUTE_NAMESPACE),
                _text(attribute, ATTRIBUTE_NAME),
                _value(attribute),
            )
        elif number == ELEMENT_CHILD and (child := _node(value, depth + 1)) is not None:
            element.append(child)
    return element


def _value(attribute: dict[int, bytes]) -> str:
    item = dict(_fields(attribute.get(ATTRIBUTE_ITEM, b"")))
    for number, value in _fields(item.get(ITEM_PRIMITIVE, b"")):
        if number in (PRIMITIVE_DECIMAL, PRIMITIVE_HEX):
            return str(int.from_bytes(value[:4], "little"))
    return _text(attribute, ATTRIBUTE_TEXT)


def _text(fields: dict[int, bytes], number: int) -> str:
    return fields.get(number, b"").decode(errors="replace")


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
