from . import assets, catalogue

urlpatterns = [*assets.urlpatterns, *catalogue.urlpatterns]
