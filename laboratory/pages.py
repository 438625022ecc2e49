def laboratory_context(request):
    return {}
