"""Which of Django's test apps are run, and which of them together."""

from collections.abc import Sequence

from devtools import ToolError

# The apps that use models through the ORM, forms or the admin. Those of
# migrations, the schema editor and ForeignObject spell out their own columns.
APPS = """
    admin_changelist admin_checks admin_custom_urls admin_docs admin_filters
    admin_inlines admin_ordering admin_registration admin_utils admin_views
    admin_widgets aggregation aggregation_regress annotations async auth_tests basic
    bulk_create constraints contenttypes_tests custom_columns custom_lookups
    custom_managers custom_methods custom_pk datatypes dates datetimes db_functions
    defer defer_regress delete delete_regress empty expressions expressions_case
    expressions_window extra_regress field_defaults field_subclassing
    filtered_relation fixtures fixtures_model_package fixtures_regress
    force_insert_update forms_tests from_db_value generic_inline_admin
    generic_relations generic_relations_regress generic_views get_earliest_or_latest
    get_object_or_404 get_or_create inline_formsets known_related_objects lookup
    m2m_and_m2o m2m_intermediary m2m_multiple m2m_recursive m2m_regress m2m_signals
    m2m_through m2m_through_regress m2o_recursive managers_regress many_to_many
    many_to_one many_to_one_null max_lengths model_fields model_forms model_formsets
    model_formsets_regress model_inheritance model_inheritance_regress model_package
    model_regress modeladmin multiple_database mutually_referential
    nested_foreign_keys null_fk null_fk_ordering null_queries one_to_one or_lookups
    order_with_respect_to ordering pagination prefetch_related properties
    proxy_model_inheritance proxy_models queries queryset_pickle raw_query
    reserved_names reverse_lookup save_delete_hooks select_for_update select_related
    select_related_onetoone select_related_regress serializers signals
    sitemaps_tests sites_framework str string_lookup swappable_models
    syndication_tests timezones transaction_hooks transactions unmanaged_models
    update update_only_fields validation view_tests xor_lookups
""".split()
# These have no models, and would take a third of the run.
LEFT_OUT = ("auth_tests.test_hashers.",)
# Many tests take longer the more models are installed.
GROUP_SIZE = 12


def get_app(label: str) -> str:
    return label.partition(".")[0]


def make_groups(labels: Sequence[str]) -> list[list[str]]:
    """Share the labels out among processes, keeping an app's together."""
    apps = sorted(set(map(get_app, labels)))
    if unknown := [app for app in apps if app not in APPS]:
        raise ToolError(f"{unknown[0]} is not an app of the conformance run.")
    count = -(-len(apps) // GROUP_SIZE)
    return [
        [label for label in labels if get_app(label) in apps[start::count]]
        for start in range(count)
    ]
