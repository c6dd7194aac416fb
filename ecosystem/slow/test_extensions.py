from django.core.management import call_command


def test_graph_models(capsys):
    call_command("graph_models", "shop", dot=True)
    assert "shop_models_Order -> shop_models_Customer" in capsys.readouterr().out


def test_describe_form(capsys):
    call_command("describe_form", "shop.Invoice")
    assert "customer = forms.ModelChoiceField" in capsys.readouterr().out


def test_list_model_info(capsys):
    call_command("list_model_info", model="shop.Invoice", field_class=True)
    assert "customer - ForeignKey" in capsys.readouterr().out
