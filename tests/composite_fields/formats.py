from django.core import serializers


def get_formats():
    """The public serialization formats whose libraries are installed."""
    return [
        name
        for name in serializers.get_public_serializer_formats()
        if not isinstance(serializers.get_serializer(name), serializers.BadSerializer)
    ]
