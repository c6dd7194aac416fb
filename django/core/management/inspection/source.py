"""What the generated module needs besides django.db.models."""


class Source(str):
    """A parameter that's written as it is, without quotes."""

    __repr__ = str.__str__


IMPORTS = {
    "Decimal": "from decimal import Decimal",
    "contrib.postgres": "import django.contrib.postgres.fields",
    "NotSupportedError": "from django.db import NotSupportedError",
    "RawSQL": "from django.db.models.expressions import RawSQL",
    "Now": "from django.db.models.functions import Now",
}

GUESSED_KEY_GUARDS = [
    "objects = GuessedKeyQuerySet.as_manager()",
    "save, delete = insert_only, refuse_to_write",
]

# They're written into the module, where they can be read and changed.
CLASSES = {
    "NaiveDateTimeField": '''\
class NaiveDateTimeField(models.DateTimeField):
    """A timestamp without time zone, taken to be in the connection's."""

    def db_type(self, connection):
        return 'timestamp'

    def from_db_value(self, value, expression, connection):
        return value and value.replace(tzinfo=connection.timezone)''',
    "AsTextField": '''\
class AsTextField(models.TextField):
    """A type that has no field, read and written as the database's text."""

    empty_strings_allowed = False

    def select_format(self, compiler, sql, params):
        return f'{sql}::text', params

    def formfield(self, **kwargs):
        return super().formfield(**{'empty_value': None, **kwargs})''',
    "GuessedKeyQuerySet": """\
def refuse_to_write(*args, **kwargs):
    raise NotSupportedError('Without a primary key, this could change other rows.')


def insert_only(self, **kwargs):
    if not self._state.adding:
        refuse_to_write()
    models.Model.save(self, **{**kwargs, 'force_insert': True})


class GuessedKeyQuerySet(models.QuerySet):
    delete = update = refuse_to_write""",
}
