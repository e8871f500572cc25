<abi-corpus version='2.1' architecture='elf-amd-x86_64' soname='libpfra.so.1'>
  <elf-function-symbols>
    <elf-symbol name='pfra_cache_create' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_cache_destroy' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_cache_flush' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_cache_get' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_cache_get_many' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_cache_get_stats' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_cache_list' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_cache_lruvec' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_cache_resize' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_deadline_in' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_file_close' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_file_get_ops' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_file_grow' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_file_open' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_file_size' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_file_truncate' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_fork_child' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_fork_parent' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_fork_prepare' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_group_create' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_group_set_low' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_io_count' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_io_data' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_io_end' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_io_error' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_io_fail' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_io_index' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_io_page' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_io_page_size' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_io_why' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_load_fail' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_load_finish' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_lruvec_charge' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_lruvec_create' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_lruvec_curve' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_lruvec_destroy' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_lruvec_drain' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_lruvec_drain_all' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_lruvec_flush' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_lruvec_flush_range' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_lruvec_get_stats' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_lruvec_list_keys' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_lruvec_resize' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_lruvec_set_batching' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_lruvec_uncharge' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_mapping_advise' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_mapping_create' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_mapping_destroy' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_mapping_flush' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_mapping_invalidate' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_mapping_page_size' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_mapping_truncate' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_objcache_cancel_wait' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_objcache_create' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_objcache_destroy' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_objcache_expire' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_objcache_get' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_objcache_get_or_load' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_objcache_get_stats' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_objcache_lruvec' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_objcache_put' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_objcache_remove' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_objcache_resize' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_object_data' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_object_release' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_object_size' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_page_add' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_page_flags' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_page_hint' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_page_init' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_page_key' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_page_mark_accessed' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_page_mark_dirty' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_page_mlock' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_page_munlock' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_page_pin' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_page_remove' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_page_set_mapped' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_page_unpin' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_page_weight' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_pin_abandon' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_pin_created' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_pin_data' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_pin_flags' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_pin_mark_dirty' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_pin_mlock' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_pin_munlock' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_pin_release' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_pin_release_many' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_policy_from_name' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_policy_name' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_reclaim' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_shrinker_register' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_shrinker_unregister' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_stats_field' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_stats_prometheus' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_swap_create_compressed' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_swap_create_file' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_swap_destroy' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_swap_get_ops' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_swap_get_stats' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_version' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_worker_start' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_worker_step' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_worker_stop' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_writeback_resume' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_writeback_throttle' version='PFRA_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <abi-instr address-size='64' path='fork.c' language='LANG_C11'>
    <type-decl name='void' id='48b5725f'/>
    <function-decl name='pfra_fork_prepare' mangled-name='pfra_fork_prepare' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_fork_prepare@@PFRA_1.0'>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_fork_parent' mangled-name='pfra_fork_parent' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_fork_parent@@PFRA_1.0'>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_fork_child' mangled-name='pfra_fork_child' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_fork_child@@PFRA_1.0'>
      <return type-id='48b5725f'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='local.c' language='LANG_C11'>
    <class-decl name='pfra_local_table' is-struct='yes' visibility='default' is-declaration-only='yes' id='01bf9811'/>
    <var-decl name='pfra_local_table' type-id='01bf9811' visibility='default'/>
  </abi-instr>
  <abi-instr address-size='64' path='version.c' language='LANG_C11'>
    <type-decl name='char' size-in-bits='8' id='a84c031d'/>
    <qualified-type-def type-id='a84c031d' const='yes' id='9b45d938'/>
    <pointer-type-def type-id='9b45d938' size-in-bits='64' id='80f4b756'/>
    <function-decl name='pfra_version' mangled-name='pfra_version' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_version@@PFRA_1.0'>
      <return type-id='80f4b756'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='wait.c' language='LANG_C11'>
    <array-type-def dimensions='2' type-id='b42dd9f9' id='3687e140'>
      <subrange length='2' type-id='f0981eeb' id='52efc4ef'/>
      <subrange length='256' type-id='f0981eeb' id='36e5b9fa'/>
    </array-type-def>
    <typedef-decl name='__uint64_t' type-id='f0981eeb' id='8910171f'/>
    <typedef-decl name='uint64_t' type-id='8910171f' id='9c313c2d'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='f0981eeb'/>
    <function-decl name='pfra_deadline_in' mangled-name='pfra_deadline_in' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_deadline_in@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='milliseconds'/>
      <return type-id='9c313c2d'/>
    </function-decl>
    <class-decl name='pfra_event' is-struct='yes' visibility='default' is-declaration-only='yes' id='b42dd9f9'/>
    <var-decl name='pfra_events' type-id='3687e140' visibility='default'/>
  </abi-instr>
  <abi-instr address-size='64' path='advise.c' language='LANG_C11'>
    <enum-decl name='pfra_advice' id='02059ba0'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='PFRA_ADVISE_WILLNEED' value='1'/>
      <enumerator name='PFRA_ADVISE_DONTNEED' value='2'/>
      <enumerator name='PFRA_ADVISE_HOT' value='3'/>
      <enumerator name='PFRA_ADVISE_COLD' value='4'/>
      <enumerator name='PFRA_ADVISE_LAZYFREE' value='5'/>
    </enum-decl>
    <function-decl name='pfra_mapping_advise' mangled-name='pfra_mapping_advise' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_mapping_advise@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='first'/>
      <parameter type-id='9c313c2d' name='last'/>
      <parameter type-id='02059ba0' name='advice'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='cache.c' language='LANG_C11'>
    <class-decl name='pfra_cache_config' size-in-bits='512' is-struct='yes' visibility='default' id='6969edce'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='capacity' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='page_size' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='swap' type-id='2b9156f6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='swap_ctx' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='reclaim' type-id='26793a28' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='seed' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='policy' type-id='8d157b6e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='480'>
        <var-decl name='flags' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='pfra_swap_ops' size-in-bits='256' is-struct='yes' visibility='default' id='e1048f3f'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='store' type-id='c2f835da' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='load' type-id='b55de369' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='discard' type-id='8052541e' visibility='default'/>
      </data-member>
    </class-decl>
    <qualified-type-def type-id='6969edce' const='yes' id='f59c8385'/>
    <pointer-type-def type-id='f59c8385' size-in-bits='64' id='54634c7d'/>
    <qualified-type-def type-id='e1048f3f' const='yes' id='e800fed8'/>
    <pointer-type-def type-id='e800fed8' size-in-bits='64' id='2b9156f6'/>
    <pointer-type-def type-id='9750b835' size-in-bits='64' id='b55de369'/>
    <pointer-type-def type-id='2a1d9f20' size-in-bits='64' id='c2f835da'/>
    <pointer-type-def type-id='7c5064e4' size-in-bits='64' id='8052541e'/>
    <function-decl name='pfra_cache_create' mangled-name='pfra_cache_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_cache_create@@PFRA_1.0'>
      <parameter type-id='54634c7d' name='config'/>
      <parameter type-id='7d3cd834' name='why'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_cache_destroy' mangled-name='pfra_cache_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_cache_destroy@@PFRA_1.0'>
      <parameter type-id='f0981eec' name='flags'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_cache_lruvec' mangled-name='pfra_cache_lruvec' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_cache_lruvec@@PFRA_1.0'>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_cache_get_stats' mangled-name='pfra_cache_get_stats' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_cache_get_stats@@PFRA_1.0'>
      <parameter type-id='36c6937c' name='stats'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_cache_flush' mangled-name='pfra_cache_flush' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_cache_flush@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_cache_list' mangled-name='pfra_cache_list' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_cache_list@@PFRA_1.0'>
      <parameter type-id='5d6479ae' name='indexes'/>
      <parameter type-id='b59d7dce' name='max'/>
      <return type-id='b59d7dce'/>
    </function-decl>
    <function-type size-in-bits='64' id='9750b835'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='9c313c2d'/>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='b59d7dce'/>
      <return type-id='95e97e5e'/>
    </function-type>
    <function-type size-in-bits='64' id='2a1d9f20'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='b59d7dce'/>
      <parameter type-id='5d6479ae'/>
      <return type-id='95e97e5e'/>
    </function-type>
    <function-type size-in-bits='64' id='7c5064e4'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='9c313c2d'/>
      <parameter type-id='b59d7dce'/>
      <return type-id='48b5725f'/>
    </function-type>
  </abi-instr>
  <abi-instr address-size='64' path='get.c' language='LANG_C11'>
    <qualified-type-def type-id='9c313c2d' const='yes' id='c3b7ba7d'/>
    <pointer-type-def type-id='c3b7ba7d' size-in-bits='64' id='713a56f5'/>
    <pointer-type-def type-id='2a3d7382' size-in-bits='64' id='66c7b5a0'/>
    <pointer-type-def type-id='66c7b5a0' size-in-bits='64' id='5662c83e'/>
    <class-decl name='pfra_pin' is-struct='yes' visibility='default' is-declaration-only='yes' id='2a3d7382'/>
    <function-decl name='pfra_cache_get' mangled-name='pfra_cache_get' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_cache_get@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='index'/>
      <parameter type-id='f0981eec' name='flags'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <parameter type-id='5662c83e' name='pin'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_cache_get_many' mangled-name='pfra_cache_get_many' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_cache_get_many@@PFRA_1.0'>
      <parameter type-id='713a56f5' name='indexes'/>
      <parameter type-id='b59d7dce' name='count'/>
      <parameter type-id='f0981eec' name='flags'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <parameter type-id='5662c83e' name='pins'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='invalidate.c' language='LANG_C11'>
    <function-decl name='pfra_mapping_invalidate' mangled-name='pfra_mapping_invalidate' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_mapping_invalidate@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='first'/>
      <parameter type-id='9c313c2d' name='last'/>
      <parameter type-id='f0981eec' name='flags'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_mapping_truncate' mangled-name='pfra_mapping_truncate' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_mapping_truncate@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='nr_pages'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='mapping.c' language='LANG_C11'>
    <class-decl name='pfra_mapping_config' size-in-bits='320' is-struct='yes' visibility='default' id='9d588bde'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='ops' type-id='5ba1d49d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='ctx' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='readahead' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='288'>
        <var-decl name='flags' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='pfra_mapping_ops' size-in-bits='256' is-struct='yes' visibility='default' id='ff5585dc'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='read' type-id='b9b212f5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='write' type-id='b9b212f5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='sync' type-id='b9b212f5' visibility='default'/>
      </data-member>
    </class-decl>
    <qualified-type-def type-id='9d588bde' const='yes' id='73061479'/>
    <pointer-type-def type-id='73061479' size-in-bits='64' id='6591fea9'/>
    <qualified-type-def type-id='ff5585dc' const='yes' id='88216f25'/>
    <pointer-type-def type-id='88216f25' size-in-bits='64' id='5ba1d49d'/>
    <function-decl name='pfra_mapping_create' mangled-name='pfra_mapping_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_mapping_create@@PFRA_1.0'>
      <parameter type-id='6591fea9' name='config'/>
      <parameter type-id='7d3cd834' name='why'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_mapping_page_size' mangled-name='pfra_mapping_page_size' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_mapping_page_size@@PFRA_1.0'>
      <return type-id='b59d7dce'/>
    </function-decl>
    <function-decl name='pfra_mapping_flush' mangled-name='pfra_mapping_flush' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_mapping_flush@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='first'/>
      <parameter type-id='9c313c2d' name='last'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_mapping_destroy' mangled-name='pfra_mapping_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_mapping_destroy@@PFRA_1.0'>
      <parameter type-id='f0981eec' name='flags'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-type size-in-bits='64' id='9efbfb11'>
      <parameter type-id='eaa32e2f'/>
      <return type-id='95e97e5e'/>
    </function-type>
  </abi-instr>
  <abi-instr address-size='64' path='objcache.c' language='LANG_C11'>
    <enum-decl name='pfra_evict_reason' id='5de6ee7a'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='PFRA_EVICT_CAPACITY' value='1'/>
      <enumerator name='PFRA_EVICT_EXPIRED' value='2'/>
      <enumerator name='PFRA_EVICT_REPLACED' value='3'/>
      <enumerator name='PFRA_EVICT_REMOVED' value='4'/>
      <enumerator name='PFRA_EVICT_SWAP_ERROR' value='5'/>
    </enum-decl>
    <class-decl name='pfra_objcache_config' size-in-bits='640' is-struct='yes' visibility='default' id='7d59c3cd'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='capacity' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='ops' type-id='d7618d54' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='ctx' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='swap' type-id='2b9156f6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='swap_ctx' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='reclaim' type-id='26793a28' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='load_timeout_ms' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='seed' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='policy' type-id='8d157b6e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='608'>
        <var-decl name='flags' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='pfra_objcache_ops' size-in-bits='256' is-struct='yes' visibility='default' id='f7d7d4a9'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='evicted' type-id='a01cf691' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='load_ended' type-id='97c3bf57' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='clock' type-id='caa804f2' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='pfra_objcache_stats' size-in-bits='896' is-struct='yes' visibility='default' id='ec02fcb2'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='nr_values' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='value_bytes' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='nr_swapped' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='swapped_bytes' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='nr_loading' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='overhead_bytes' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='evicted_capacity' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='evicted_expired' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='evicted_replaced' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='evicted_removed' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='704'>
        <var-decl name='evicted_swap_error' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='768'>
        <var-decl name='loads' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='832'>
        <var-decl name='load_waits' type-id='9c313c2d' visibility='default'/>
      </data-member>
    </class-decl>
    <qualified-type-def type-id='7d59c3cd' const='yes' id='0560cc80'/>
    <pointer-type-def type-id='0560cc80' size-in-bits='64' id='21622f9e'/>
    <qualified-type-def type-id='f7d7d4a9' const='yes' id='d4cae1f6'/>
    <pointer-type-def type-id='d4cae1f6' size-in-bits='64' id='d7618d54'/>
    <pointer-type-def type-id='4d35c35a' size-in-bits='64' id='b84ed358'/>
    <pointer-type-def type-id='b84ed358' size-in-bits='64' id='9616dc76'/>
    <pointer-type-def type-id='ec02fcb2' size-in-bits='64' id='def79620'/>
    <pointer-type-def type-id='73a3fbc3' size-in-bits='64' id='97c3bf57'/>
    <pointer-type-def type-id='55bcec95' size-in-bits='64' id='a01cf691'/>
    <class-decl name='pfra_objcache' is-struct='yes' visibility='default' is-declaration-only='yes' id='4d35c35a'/>
    <function-decl name='pfra_objcache_create' mangled-name='pfra_objcache_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_objcache_create@@PFRA_1.0'>
      <parameter type-id='21622f9e' name='config'/>
      <parameter type-id='9616dc76' name='cache'/>
      <parameter type-id='7d3cd834' name='why'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_objcache_destroy' mangled-name='pfra_objcache_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_objcache_destroy@@PFRA_1.0'>
      <parameter type-id='b84ed358' name='cache'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_objcache_lruvec' mangled-name='pfra_objcache_lruvec' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_objcache_lruvec@@PFRA_1.0'>
      <parameter type-id='b84ed358' name='cache'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_objcache_resize' mangled-name='pfra_objcache_resize' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_objcache_resize@@PFRA_1.0'>
      <parameter type-id='b84ed358' name='cache'/>
      <parameter type-id='9c313c2d' name='capacity'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_objcache_get_stats' mangled-name='pfra_objcache_get_stats' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_objcache_get_stats@@PFRA_1.0'>
      <parameter type-id='b84ed358' name='cache'/>
      <parameter type-id='def79620' name='stats'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-type size-in-bits='64' id='73a3fbc3'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='95e97e5e'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='55bcec95'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='b59d7dce'/>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='b59d7dce'/>
      <parameter type-id='5de6ee7a'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='2ea97d28'>
      <parameter type-id='eaa32e2f'/>
      <return type-id='9c313c2d'/>
    </function-type>
  </abi-instr>
  <abi-instr address-size='64' path='objentry.c' language='LANG_C11'>
    <function-decl name='pfra_objcache_put' mangled-name='pfra_objcache_put' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_objcache_put@@PFRA_1.0'>
      <parameter type-id='b84ed358' name='cache'/>
      <parameter type-id='eaa32e2f' name='key'/>
      <parameter type-id='b59d7dce' name='key_size'/>
      <parameter type-id='eaa32e2f' name='value'/>
      <parameter type-id='b59d7dce' name='value_size'/>
      <parameter type-id='9c313c2d' name='ttl_ms'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_objcache_remove' mangled-name='pfra_objcache_remove' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_objcache_remove@@PFRA_1.0'>
      <parameter type-id='b84ed358' name='cache'/>
      <parameter type-id='eaa32e2f' name='key'/>
      <parameter type-id='b59d7dce' name='key_size'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='objexpire.c' language='LANG_C11'>
    <function-decl name='pfra_objcache_expire' mangled-name='pfra_objcache_expire' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_objcache_expire@@PFRA_1.0'>
      <parameter type-id='b84ed358' name='cache'/>
      <return type-id='9c313c2d'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='objget.c' language='LANG_C11'>
    <qualified-type-def type-id='c0eb3240' const='yes' id='07d4679f'/>
    <pointer-type-def type-id='07d4679f' size-in-bits='64' id='085f41ef'/>
    <pointer-type-def type-id='c0eb3240' size-in-bits='64' id='b6566a36'/>
    <pointer-type-def type-id='b6566a36' size-in-bits='64' id='26090a14'/>
    <class-decl name='pfra_object' is-struct='yes' visibility='default' is-declaration-only='yes' id='c0eb3240'/>
    <function-decl name='pfra_objcache_get' mangled-name='pfra_objcache_get' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_objcache_get@@PFRA_1.0'>
      <parameter type-id='b84ed358' name='cache'/>
      <parameter type-id='eaa32e2f' name='key'/>
      <parameter type-id='b59d7dce' name='key_size'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <parameter type-id='26090a14' name='object'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_object_data' mangled-name='pfra_object_data' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_object_data@@PFRA_1.0'>
      <parameter type-id='085f41ef' name='object'/>
      <return type-id='eaa32e2f'/>
    </function-decl>
    <function-decl name='pfra_object_size' mangled-name='pfra_object_size' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_object_size@@PFRA_1.0'>
      <parameter type-id='085f41ef' name='object'/>
      <return type-id='b59d7dce'/>
    </function-decl>
    <function-decl name='pfra_object_release' mangled-name='pfra_object_release' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_object_release@@PFRA_1.0'>
      <parameter type-id='b6566a36' name='object'/>
      <return type-id='48b5725f'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='objload.c' language='LANG_C11'>
    <pointer-type-def type-id='0ce31e0b' size-in-bits='64' id='77c35cab'/>
    <pointer-type-def type-id='77c35cab' size-in-bits='64' id='098a9f13'/>
    <class-decl name='pfra_object' is-struct='yes' visibility='default' is-declaration-only='yes' id='c0eb3241'/>
    <class-decl name='pfra_load' is-struct='yes' visibility='default' is-declaration-only='yes' id='0ce31e0b'/>
    <function-decl name='pfra_objcache_get_or_load' mangled-name='pfra_objcache_get_or_load' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_objcache_get_or_load@@PFRA_1.0'>
      <parameter type-id='b84ed358' name='cache'/>
      <parameter type-id='eaa32e2f' name='key'/>
      <parameter type-id='b59d7dce' name='key_size'/>
      <parameter type-id='eaa32e2f' name='waiter'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <parameter type-id='26090a14' name='object'/>
      <parameter type-id='098a9f13' name='load'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_objcache_cancel_wait' mangled-name='pfra_objcache_cancel_wait' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_objcache_cancel_wait@@PFRA_1.0'>
      <parameter type-id='b84ed358' name='cache'/>
      <parameter type-id='eaa32e2f' name='key'/>
      <parameter type-id='b59d7dce' name='key_size'/>
      <parameter type-id='eaa32e2f' name='waiter'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_load_finish' mangled-name='pfra_load_finish' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_load_finish@@PFRA_1.0'>
      <parameter type-id='77c35cab' name='load'/>
      <parameter type-id='eaa32e2f' name='value'/>
      <parameter type-id='b59d7dce' name='value_size'/>
      <parameter type-id='9c313c2d' name='ttl_ms'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_load_fail' mangled-name='pfra_load_fail' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_load_fail@@PFRA_1.0'>
      <parameter type-id='77c35cab' name='load'/>
      <parameter type-id='95e97e5e' name='error'/>
      <return type-id='48b5725f'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='pin.c' language='LANG_C11'>
    <qualified-type-def type-id='2a3d7383' const='yes' id='9743d4c7'/>
    <pointer-type-def type-id='9743d4c7' size-in-bits='64' id='0cc83117'/>
    <qualified-type-def type-id='66c7b5a0' const='yes' id='332512f3'/>
    <pointer-type-def type-id='332512f3' size-in-bits='64' id='5c5cab9b'/>
    <class-decl name='pfra_pin' is-struct='yes' visibility='default' is-declaration-only='yes' id='2a3d7383'/>
    <function-decl name='pfra_pin_data' mangled-name='pfra_pin_data' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_pin_data@@PFRA_1.0'>
      <parameter type-id='0cc83117' name='pin'/>
      <return type-id='eaa32e2f'/>
    </function-decl>
    <function-decl name='pfra_pin_created' mangled-name='pfra_pin_created' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_pin_created@@PFRA_1.0'>
      <parameter type-id='0cc83117' name='pin'/>
      <return type-id='c894953d'/>
    </function-decl>
    <function-decl name='pfra_pin_flags' mangled-name='pfra_pin_flags' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_pin_flags@@PFRA_1.0'>
      <parameter type-id='0cc83117' name='pin'/>
      <return type-id='f0981eec'/>
    </function-decl>
    <function-decl name='pfra_pin_mark_dirty' mangled-name='pfra_pin_mark_dirty' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_pin_mark_dirty@@PFRA_1.0'>
      <parameter type-id='66c7b5a0' name='pin'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_pin_mlock' mangled-name='pfra_pin_mlock' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_pin_mlock@@PFRA_1.0'>
      <parameter type-id='66c7b5a0' name='pin'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_pin_munlock' mangled-name='pfra_pin_munlock' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_pin_munlock@@PFRA_1.0'>
      <parameter type-id='66c7b5a0' name='pin'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_pin_release' mangled-name='pfra_pin_release' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_pin_release@@PFRA_1.0'>
      <parameter type-id='66c7b5a0' name='pin'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_pin_release_many' mangled-name='pfra_pin_release_many' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_pin_release_many@@PFRA_1.0'>
      <parameter type-id='5c5cab9b' name='pins'/>
      <parameter type-id='b59d7dce' name='count'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_pin_abandon' mangled-name='pfra_pin_abandon' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_pin_abandon@@PFRA_1.0'>
      <parameter type-id='66c7b5a0' name='pin'/>
      <return type-id='48b5725f'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='resize.c' language='LANG_C11'>
    <function-decl name='pfra_cache_resize' mangled-name='pfra_cache_resize' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_cache_resize@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='capacity'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='access.c' language='LANG_C11'>
    <enum-decl name='pfra_hint' id='7425e7cd'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='PFRA_HINT_ACTIVATE' value='1'/>
      <enumerator name='PFRA_HINT_DEACTIVATE' value='2'/>
      <enumerator name='PFRA_HINT_DEACTIVATE_FILE' value='3'/>
      <enumerator name='PFRA_HINT_LAZYFREE' value='4'/>
    </enum-decl>
    <type-decl name='int' size-in-bits='32' id='95e97e5e'/>
    <class-decl name='pfra_page' size-in-bits='448' is-struct='yes' visibility='default' id='fa9cea00'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='opaque' type-id='c5c8f07d' visibility='default'/>
      </data-member>
    </class-decl>
    <array-type-def dimensions='1' type-id='9c313c2d' size-in-bits='448' id='c5c8f07d'>
      <subrange length='7' type-id='f0981eeb' id='16fc326e'/>
    </array-type-def>
    <type-decl name='unnamed-enum-underlying-type-32' is-anonymous='yes' size-in-bits='32' alignment-in-bits='32' id='9cac1fee'/>
    <pointer-type-def type-id='fa9cea00' size-in-bits='64' id='4e20bed6'/>
    <function-decl name='pfra_page_mark_accessed' mangled-name='pfra_page_mark_accessed' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_page_mark_accessed@@PFRA_1.0'>
      <parameter type-id='4e20bed6' name='page'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_page_hint' mangled-name='pfra_page_hint' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_page_hint@@PFRA_1.0'>
      <parameter type-id='4e20bed6' name='page'/>
      <parameter type-id='7425e7cd' name='hint'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_page_mlock' mangled-name='pfra_page_mlock' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_page_mlock@@PFRA_1.0'>
      <parameter type-id='4e20bed6' name='page'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_page_munlock' mangled-name='pfra_page_munlock' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_page_munlock@@PFRA_1.0'>
      <parameter type-id='4e20bed6' name='page'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='page.c' language='LANG_C11'>
    <type-decl name='bool' size-in-bits='8' id='c894953d'/>
    <typedef-decl name='__uint32_t' type-id='f0981eec' id='62f1140c'/>
    <typedef-decl name='uint32_t' type-id='62f1140c' id='8f92235e'/>
    <type-decl name='unsigned int' size-in-bits='32' id='f0981eec'/>
    <qualified-type-def type-id='fa9cea00' const='yes' id='2448d553'/>
    <pointer-type-def type-id='2448d553' size-in-bits='64' id='97a80d7b'/>
    <function-decl name='pfra_page_init' mangled-name='pfra_page_init' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_page_init@@PFRA_1.0'>
      <parameter type-id='4e20bed6' name='public'/>
      <parameter type-id='9c313c2d' name='key'/>
      <parameter type-id='8f92235e' name='weight'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_page_key' mangled-name='pfra_page_key' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_page_key@@PFRA_1.0'>
      <parameter type-id='97a80d7b' name='page'/>
      <return type-id='9c313c2d'/>
    </function-decl>
    <function-decl name='pfra_page_weight' mangled-name='pfra_page_weight' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_page_weight@@PFRA_1.0'>
      <parameter type-id='97a80d7b' name='page'/>
      <return type-id='8f92235e'/>
    </function-decl>
    <function-decl name='pfra_page_pin' mangled-name='pfra_page_pin' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_page_pin@@PFRA_1.0'>
      <parameter type-id='4e20bed6' name='public'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_page_set_mapped' mangled-name='pfra_page_set_mapped' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_page_set_mapped@@PFRA_1.0'>
      <parameter type-id='4e20bed6' name='page'/>
      <parameter type-id='c894953d' name='mapped'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_page_flags' mangled-name='pfra_page_flags' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_page_flags@@PFRA_1.0'>
      <parameter type-id='97a80d7b' name='page'/>
      <return type-id='f0981eec'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='policy.c' language='LANG_C11'>
    <enum-decl name='pfra_policy' id='8d157b6e'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='PFRA_POLICY_LINUX' value='0'/>
      <enumerator name='PFRA_POLICY_ADAPTIVE' value='1'/>
    </enum-decl>
    <pointer-type-def type-id='8d157b6e' size-in-bits='64' id='bd024f1d'/>
    <function-decl name='pfra_policy_name' mangled-name='pfra_policy_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_policy_name@@PFRA_1.0'>
      <parameter type-id='8d157b6e' name='policy'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='pfra_policy_from_name' mangled-name='pfra_policy_from_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_policy_from_name@@PFRA_1.0'>
      <parameter type-id='80f4b756' name='name'/>
      <parameter type-id='bd024f1d' name='policy'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='policy_adaptive.c' language='LANG_C11'>
    <qualified-type-def type-id='d199d806' const='yes' id='903d9721'/>
    <class-decl name='pfra_policy_ops' is-struct='yes' visibility='default' is-declaration-only='yes' id='d199d806'/>
    <var-decl name='pfra_policy_adaptive' type-id='903d9721' visibility='default'/>
  </abi-instr>
  <abi-instr address-size='64' path='policy_linux.c' language='LANG_C11'>
    <var-decl name='pfra_policy_linux' type-id='903d9721' visibility='default'/>
  </abi-instr>
  <abi-instr address-size='64' path='charge.c' language='LANG_C11'>
    <function-decl name='pfra_lruvec_charge' mangled-name='pfra_lruvec_charge' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_lruvec_charge@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='weight'/>
      <parameter type-id='f0981eec' name='flags'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_lruvec_uncharge' mangled-name='pfra_lruvec_uncharge' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_lruvec_uncharge@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='weight'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_lruvec_resize' mangled-name='pfra_lruvec_resize' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_lruvec_resize@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='capacity'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='context.c' language='LANG_C11'>
    <pointer-type-def type-id='e773c1f2' size-in-bits='64' id='cc74cc80'/>
    <class-decl name='pfra_context' is-struct='yes' visibility='default' is-declaration-only='yes' id='e773c1f2'/>
    <var-decl name='pfra_context' type-id='cc74cc80' visibility='default'/>
  </abi-instr>
  <abi-instr address-size='64' path='curve.c' language='LANG_C11'>
    <class-decl name='pfra_curve_point' size-in-bits='192' is-struct='yes' visibility='default' id='aed0f667'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='capacity' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='accesses' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='misses' type-id='9c313c2d' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='size_t' type-id='f0981eeb' id='b59d7dce'/>
    <pointer-type-def type-id='aed0f667' size-in-bits='64' id='1227c0df'/>
    <function-decl name='pfra_lruvec_curve' mangled-name='pfra_lruvec_curve' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_lruvec_curve@@PFRA_1.0'>
      <parameter type-id='1227c0df' name='points'/>
      <parameter type-id='b59d7dce' name='max'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='drain.c' language='LANG_C11'>
    <function-decl name='pfra_lruvec_drain' mangled-name='pfra_lruvec_drain' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_lruvec_drain@@PFRA_1.0'>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_lruvec_drain_all' mangled-name='pfra_lruvec_drain_all' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_lruvec_drain_all@@PFRA_1.0'>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_lruvec_set_batching' mangled-name='pfra_lruvec_set_batching' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_lruvec_set_batching@@PFRA_1.0'>
      <parameter type-id='c894953d' name='on'/>
      <return type-id='48b5725f'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='flush.c' language='LANG_C11'>
    <function-decl name='pfra_lruvec_flush' mangled-name='pfra_lruvec_flush' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_lruvec_flush@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_lruvec_flush_range' mangled-name='pfra_lruvec_flush_range' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_lruvec_flush_range@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='first'/>
      <parameter type-id='9c313c2d' name='last'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='flusher.c' language='LANG_C11'>
    <function-decl name='pfra_writeback_throttle' mangled-name='pfra_writeback_throttle' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_writeback_throttle@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_writeback_resume' mangled-name='pfra_writeback_resume' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_writeback_resume@@PFRA_1.0'>
      <return type-id='48b5725f'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='group.c' language='LANG_C11'>
    <class-decl name='pfra_group_config' size-in-bits='256' is-struct='yes' visibility='default' id='a07e0e45'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='max' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='low' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='swappiness' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='flags' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__int32_t' type-id='95e97e5e' id='33f57a65'/>
    <typedef-decl name='int32_t' type-id='33f57a65' id='3ff5601b'/>
    <pointer-type-def type-id='80f4b756' size-in-bits='64' id='7d3cd834'/>
    <qualified-type-def type-id='a07e0e45' const='yes' id='b4b38baa'/>
    <pointer-type-def type-id='b4b38baa' size-in-bits='64' id='f6a49a80'/>
    <function-decl name='pfra_group_create' mangled-name='pfra_group_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_group_create@@PFRA_1.0'>
      <parameter type-id='f6a49a80' name='config'/>
      <parameter type-id='7d3cd834' name='why'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_group_set_low' mangled-name='pfra_group_set_low' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_group_set_low@@PFRA_1.0'>
      <parameter type-id='9c313c2d' name='low'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='io.c' language='LANG_C11'>
    <enum-decl name='pfra_io_reason' id='28947bf9'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='PFRA_IO_DEMAND' value='0'/>
      <enumerator name='PFRA_IO_PREFETCH' value='1'/>
      <enumerator name='PFRA_IO_RECLAIM' value='2'/>
      <enumerator name='PFRA_IO_BACKGROUND' value='3'/>
      <enumerator name='PFRA_IO_FLUSH' value='4'/>
    </enum-decl>
    <pointer-type-def type-id='48b5725f' size-in-bits='64' id='eaa32e2f'/>
    <function-decl name='pfra_io_end' mangled-name='pfra_io_end' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_io_end@@PFRA_1.0'>
      <parameter type-id='95e97e5e' name='error'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_io_fail' mangled-name='pfra_io_fail' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_io_fail@@PFRA_1.0'>
      <parameter type-id='b59d7dce' name='i'/>
      <parameter type-id='95e97e5e' name='error'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_io_error' mangled-name='pfra_io_error' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_io_error@@PFRA_1.0'>
      <parameter type-id='b59d7dce' name='i'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_io_why' mangled-name='pfra_io_why' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_io_why@@PFRA_1.0'>
      <return type-id='28947bf9'/>
    </function-decl>
    <function-decl name='pfra_io_count' mangled-name='pfra_io_count' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_io_count@@PFRA_1.0'>
      <return type-id='b59d7dce'/>
    </function-decl>
    <function-decl name='pfra_io_index' mangled-name='pfra_io_index' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_io_index@@PFRA_1.0'>
      <parameter type-id='b59d7dce' name='i'/>
      <return type-id='9c313c2d'/>
    </function-decl>
    <function-decl name='pfra_io_data' mangled-name='pfra_io_data' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_io_data@@PFRA_1.0'>
      <parameter type-id='b59d7dce' name='i'/>
      <return type-id='eaa32e2f'/>
    </function-decl>
    <function-decl name='pfra_io_page_size' mangled-name='pfra_io_page_size' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_io_page_size@@PFRA_1.0'>
      <return type-id='b59d7dce'/>
    </function-decl>
    <function-decl name='pfra_io_page' mangled-name='pfra_io_page' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_io_page@@PFRA_1.0'>
      <parameter type-id='b59d7dce' name='i'/>
      <return type-id='4e20bed6'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='pool.c' language='LANG_C11'>
    <enum-decl name='pfra_worker' id='4d1bcdda'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='PFRA_KSWAPD' value='0'/>
      <enumerator name='PFRA_FLUSHER' value='1'/>
    </enum-decl>
    <class-decl name='pfra_lruvec_config' size-in-bits='512' is-struct='yes' visibility='default' id='de76a535'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='capacity' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='unit_bytes' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='ops' type-id='459a05c4' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='ctx' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='reclaim' type-id='26793a28' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='seed' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='policy' type-id='8d157b6e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='480'>
        <var-decl name='flags' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='pfra_lruvec_ops' size-in-bits='448' is-struct='yes' visibility='default' id='22af8ea1'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='release' type-id='e940c529' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='writeback' type-id='b9b212f5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='sync' type-id='b9b212f5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='swap_out' type-id='b9b212f5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='referenced' type-id='5fa1d99d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='unmap' type-id='f7ea435b' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='pfra_reclaim_config' size-in-bits='576' is-struct='yes' visibility='default' id='acb7b729'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='watermark_min' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='watermark_low' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='watermark_high' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='dirty_background_percent' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='288'>
        <var-decl name='dirty_percent' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='swappiness' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='352'>
        <var-decl name='options' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='out_of_memory' type-id='76794904' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='wake' type-id='028abf39' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='ctx' type-id='eaa32e2f' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='pfra_references' size-in-bits='128' is-struct='yes' visibility='default' id='97914e79'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='nr_used' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='executable' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='104'>
        <var-decl name='locked' type-id='c894953d' visibility='default'/>
      </data-member>
    </class-decl>
    <pointer-type-def type-id='bfdfb54f' size-in-bits='64' id='f7ea435b'/>
    <pointer-type-def type-id='2b5a69dd' size-in-bits='64' id='e940c529'/>
    <qualified-type-def type-id='de76a535' const='yes' id='139d8530'/>
    <pointer-type-def type-id='139d8530' size-in-bits='64' id='faf887ee'/>
    <qualified-type-def type-id='22af8ea1' const='yes' id='25398d86'/>
    <pointer-type-def type-id='25398d86' size-in-bits='64' id='459a05c4'/>
    <qualified-type-def type-id='acb7b729' const='yes' id='3738d612'/>
    <pointer-type-def type-id='3738d612' size-in-bits='64' id='26793a28'/>
    <pointer-type-def type-id='9efbfb11' size-in-bits='64' id='b9b212f5'/>
    <pointer-type-def type-id='97914e79' size-in-bits='64' id='1faf69d1'/>
    <pointer-type-def type-id='5e6c70cd' size-in-bits='64' id='028abf39'/>
    <pointer-type-def type-id='4ea81619' size-in-bits='64' id='5fa1d99d'/>
    <pointer-type-def type-id='609191f2' size-in-bits='64' id='76794904'/>
    <function-decl name='pfra_lruvec_create' mangled-name='pfra_lruvec_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_lruvec_create@@PFRA_1.0'>
      <parameter type-id='faf887ee' name='config'/>
      <parameter type-id='7d3cd834' name='why'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_page_add' mangled-name='pfra_page_add' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_page_add@@PFRA_1.0'>
      <parameter type-id='4e20bed6' name='public'/>
      <parameter type-id='f0981eec' name='flags'/>
      <parameter type-id='9c313c2d' name='shadow'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_page_remove' mangled-name='pfra_page_remove' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_page_remove@@PFRA_1.0'>
      <parameter type-id='4e20bed6' name='public'/>
      <parameter type-id='f0981eec' name='flags'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_page_unpin' mangled-name='pfra_page_unpin' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_page_unpin@@PFRA_1.0'>
      <parameter type-id='4e20bed6' name='page'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_page_mark_dirty' mangled-name='pfra_page_mark_dirty' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_page_mark_dirty@@PFRA_1.0'>
      <parameter type-id='4e20bed6' name='page'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-type size-in-bits='64' id='bfdfb54f'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='4e20bed6'/>
      <return type-id='c894953d'/>
    </function-type>
    <function-type size-in-bits='64' id='2b5a69dd'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='4e20bed6'/>
      <parameter type-id='9c313c2d'/>
      <return type-id='c894953d'/>
    </function-type>
    <function-type size-in-bits='64' id='5e6c70cd'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='4d1bcdda'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='4ea81619'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='4e20bed6'/>
      <parameter type-id='1faf69d1'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='609191f2'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='9c313c2d'/>
      <return type-id='48b5725f'/>
    </function-type>
  </abi-instr>
  <abi-instr address-size='64' path='scan.c' language='LANG_C11'>
    <class-decl name='pfra_scan_control' size-in-bits='320' is-struct='yes' visibility='default' id='c438ce10'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='nr_to_reclaim' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='nr_scanned' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='nr_reclaimed' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='may_writepage' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='264'>
        <var-decl name='may_unmap' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='272'>
        <var-decl name='may_swap' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='280'>
        <var-decl name='reserved' type-id='0f4ddd0b' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__uint8_t' type-id='002ac4a6' id='c51d6389'/>
    <typedef-decl name='uint8_t' type-id='c51d6389' id='b96825af'/>
    <array-type-def dimensions='1' type-id='b96825af' size-in-bits='40' id='0f4ddd0b'>
      <subrange length='5' type-id='f0981eeb' id='53010e10'/>
    </array-type-def>
    <type-decl name='unsigned char' size-in-bits='8' id='002ac4a6'/>
    <pointer-type-def type-id='c438ce10' size-in-bits='64' id='00bf89e6'/>
    <function-decl name='pfra_reclaim' mangled-name='pfra_reclaim' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_reclaim@@PFRA_1.0'>
      <parameter type-id='b59d7dce' name='count'/>
      <parameter type-id='00bf89e6' name='control'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='shrinker.c' language='LANG_C11'>
    <class-decl name='pfra_shrinker_ops' size-in-bits='192' is-struct='yes' visibility='default' id='596a9d3a'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='count' type-id='caa804f2' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='scan' type-id='76794904' visibility='default'/>
      </data-member>
    </class-decl>
    <qualified-type-def type-id='596a9d3a' const='yes' id='5c596a21'/>
    <pointer-type-def type-id='5c596a21' size-in-bits='64' id='6bc1ef51'/>
    <pointer-type-def type-id='5ea92001' size-in-bits='64' id='df2a1089'/>
    <pointer-type-def type-id='df2a1089' size-in-bits='64' id='f2383099'/>
    <pointer-type-def type-id='2ea97d28' size-in-bits='64' id='caa804f2'/>
    <class-decl name='pfra_shrinker' is-struct='yes' visibility='default' is-declaration-only='yes' id='5ea92001'/>
    <function-decl name='pfra_shrinker_register' mangled-name='pfra_shrinker_register' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_shrinker_register@@PFRA_1.0'>
      <parameter type-id='6bc1ef51' name='ops'/>
      <parameter type-id='eaa32e2f' name='ctx'/>
      <parameter type-id='f2383099' name='shrinker'/>
      <parameter type-id='7d3cd834' name='why'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_shrinker_unregister' mangled-name='pfra_shrinker_unregister' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_shrinker_unregister@@PFRA_1.0'>
      <parameter type-id='df2a1089' name='shrinker'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='stats.c' language='LANG_C11'>
    <class-decl name='pfra_stats' size-in-bits='3392' is-struct='yes' visibility='default' id='a0e8da36'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='capacity' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='nr_free_pages' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='nr_inactive_anon' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='nr_active_anon' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='nr_inactive_file' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='nr_active_file' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='nr_unevictable' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='nr_dirty' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='nr_writeback' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='metadata_bytes' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='704'>
        <var-decl name='hits' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='768'>
        <var-decl name='misses' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='832'>
        <var-decl name='pgpgin' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='896'>
        <var-decl name='pgpgout' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='960'>
        <var-decl name='pswpin' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1024'>
        <var-decl name='pswpout' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1088'>
        <var-decl name='pgprefetch' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1152'>
        <var-decl name='pgactivate' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1216'>
        <var-decl name='pgdeactivate' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1280'>
        <var-decl name='pgrefill' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1344'>
        <var-decl name='pgrotated' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1408'>
        <var-decl name='pgscan_kswapd' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1472'>
        <var-decl name='pgscan_direct' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1536'>
        <var-decl name='pgscan_anon' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1600'>
        <var-decl name='pgscan_file' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1664'>
        <var-decl name='pgsteal_kswapd' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1728'>
        <var-decl name='pgsteal_direct' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1792'>
        <var-decl name='pgsteal_anon' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1856'>
        <var-decl name='pgsteal_file' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1920'>
        <var-decl name='pglazyfree' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1984'>
        <var-decl name='pglazyfreed' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2048'>
        <var-decl name='workingset_refault_anon' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2112'>
        <var-decl name='workingset_refault_file' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2176'>
        <var-decl name='workingset_activate_anon' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2240'>
        <var-decl name='workingset_activate_file' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2304'>
        <var-decl name='workingset_restore_anon' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2368'>
        <var-decl name='workingset_restore_file' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2432'>
        <var-decl name='unevictable_pgmlocked' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2496'>
        <var-decl name='unevictable_pgmunlocked' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2560'>
        <var-decl name='nr_dirtied' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2624'>
        <var-decl name='nr_vmscan_write' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2688'>
        <var-decl name='nr_vmscan_immediate_reclaim' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2752'>
        <var-decl name='write_errors' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2816'>
        <var-decl name='write_deferrals' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2880'>
        <var-decl name='allocstall' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2944'>
        <var-decl name='pageoutrun' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3008'>
        <var-decl name='oom_kill' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3072'>
        <var-decl name='slabs_scanned' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3136'>
        <var-decl name='reclaim_stall_ns' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3200'>
        <var-decl name='dirty_stall_ns' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3264'>
        <var-decl name='lock_holds' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3328'>
        <var-decl name='lock_hold_ns' type-id='9c313c2d' visibility='default'/>
      </data-member>
    </class-decl>
    <pointer-type-def type-id='a84c031d' size-in-bits='64' id='26a90f95'/>
    <qualified-type-def type-id='a0e8da36' const='yes' id='8f8788eb'/>
    <pointer-type-def type-id='8f8788eb' size-in-bits='64' id='b35c47d3'/>
    <pointer-type-def type-id='a0e8da36' size-in-bits='64' id='36c6937c'/>
    <pointer-type-def type-id='9c313c2d' size-in-bits='64' id='5d6479ae'/>
    <function-decl name='pfra_lruvec_get_stats' mangled-name='pfra_lruvec_get_stats' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_lruvec_get_stats@@PFRA_1.0'>
      <parameter type-id='36c6937c' name='stats'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_stats_field' mangled-name='pfra_stats_field' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_stats_field@@PFRA_1.0'>
      <parameter type-id='b35c47d3' name='stats'/>
      <parameter type-id='b59d7dce' name='i'/>
      <parameter type-id='5d6479ae' name='value'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='pfra_stats_prometheus' mangled-name='pfra_stats_prometheus' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_stats_prometheus@@PFRA_1.0'>
      <parameter type-id='b35c47d3' name='stats'/>
      <parameter type-id='80f4b756' name='name'/>
      <parameter type-id='26a90f95' name='buffer'/>
      <parameter type-id='b59d7dce' name='size'/>
      <return type-id='b59d7dce'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='teardown.c' language='LANG_C11'>
    <function-decl name='pfra_lruvec_destroy' mangled-name='pfra_lruvec_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_lruvec_destroy@@PFRA_1.0'>
      <parameter type-id='f0981eec' name='flags'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='walk.c' language='LANG_C11'>
    <function-decl name='pfra_lruvec_list_keys' mangled-name='pfra_lruvec_list_keys' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_lruvec_list_keys@@PFRA_1.0'>
      <parameter type-id='5d6479ae' name='keys'/>
      <parameter type-id='b59d7dce' name='max'/>
      <return type-id='b59d7dce'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='worker.c' language='LANG_C11'>
    <function-decl name='pfra_worker_step' mangled-name='pfra_worker_step' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_worker_step@@PFRA_1.0'>
      <parameter type-id='4d1bcdda' name='worker'/>
      <return type-id='9c313c2d'/>
    </function-decl>
    <function-decl name='pfra_worker_start' mangled-name='pfra_worker_start' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_worker_start@@PFRA_1.0'>
      <parameter type-id='4d1bcdda' name='worker'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_worker_stop' mangled-name='pfra_worker_stop' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_worker_stop@@PFRA_1.0'>
      <parameter type-id='4d1bcdda' name='worker'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='file.c' language='LANG_C11'>
    <class-decl name='pfra_file_config' size-in-bits='192' is-struct='yes' visibility='default' id='6522fa38'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='path' type-id='80f4b756' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='mode' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='flags' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <qualified-type-def type-id='70f9dfa5' const='yes' id='fd6932de'/>
    <pointer-type-def type-id='fd6932de' size-in-bits='64' id='e09b361c'/>
    <qualified-type-def type-id='6522fa38' const='yes' id='068c2b11'/>
    <pointer-type-def type-id='068c2b11' size-in-bits='64' id='89a80de1'/>
    <pointer-type-def type-id='70f9dfa5' size-in-bits='64' id='83c6a0f5'/>
    <pointer-type-def type-id='83c6a0f5' size-in-bits='64' id='50af3f0d'/>
    <class-decl name='pfra_file' is-struct='yes' visibility='default' is-declaration-only='yes' id='70f9dfa5'/>
    <function-decl name='pfra_file_size' mangled-name='pfra_file_size' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_file_size@@PFRA_1.0'>
      <parameter type-id='83c6a0f5' name='file'/>
      <parameter type-id='5d6479ae' name='bytes'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_file_grow' mangled-name='pfra_file_grow' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_file_grow@@PFRA_1.0'>
      <parameter type-id='83c6a0f5' name='file'/>
      <parameter type-id='9c313c2d' name='bytes'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_file_truncate' mangled-name='pfra_file_truncate' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_file_truncate@@PFRA_1.0'>
      <parameter type-id='83c6a0f5' name='file'/>
      <parameter type-id='9c313c2d' name='bytes'/>
      <parameter type-id='9c313c2d' name='deadline'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_file_get_ops' mangled-name='pfra_file_get_ops' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_file_get_ops@@PFRA_1.0'>
      <parameter type-id='e09b361c' name='file'/>
      <return type-id='5ba1d49d'/>
    </function-decl>
    <function-decl name='pfra_file_open' mangled-name='pfra_file_open' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_file_open@@PFRA_1.0'>
      <parameter type-id='89a80de1' name='config'/>
      <parameter type-id='50af3f0d' name='file'/>
      <parameter type-id='7d3cd834' name='why'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='pfra_file_close' mangled-name='pfra_file_close' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_file_close@@PFRA_1.0'>
      <parameter type-id='83c6a0f5' name='file'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='swap.c' language='LANG_C11'>
    <class-decl name='pfra_swap_stats' size-in-bits='512' is-struct='yes' visibility='default' id='1580e898'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='nr_slots' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='stored_bytes' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='used_bytes' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='capacity_bytes' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='metadata_bytes' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='nr_spilled' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='nr_corrupt' type-id='9c313c2d' visibility='default'/>
      </data-member>
    </class-decl>
    <qualified-type-def type-id='a14c08dc' const='yes' id='63eff0eb'/>
    <pointer-type-def type-id='63eff0eb' size-in-bits='64' id='13b7ffd3'/>
    <pointer-type-def type-id='a14c08dc' size-in-bits='64' id='a51115fa'/>
    <pointer-type-def type-id='1580e898' size-in-bits='64' id='a2e70c5e'/>
    <function-decl name='pfra_swap_destroy' mangled-name='pfra_swap_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_swap_destroy@@PFRA_1.0'>
      <parameter type-id='a51115fa' name='swap'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pfra_swap_get_ops' mangled-name='pfra_swap_get_ops' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_swap_get_ops@@PFRA_1.0'>
      <parameter type-id='13b7ffd3' name='swap'/>
      <return type-id='2b9156f6'/>
    </function-decl>
    <function-decl name='pfra_swap_get_stats' mangled-name='pfra_swap_get_stats' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_swap_get_stats@@PFRA_1.0'>
      <parameter type-id='a51115fa' name='swap'/>
      <parameter type-id='a2e70c5e' name='stats'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <class-decl name='pfra_swap' is-struct='yes' visibility='default' is-declaration-only='yes' id='a14c08dc'/>
  </abi-instr>
  <abi-instr address-size='64' path='swap_compressed.c' language='LANG_C11'>
    <class-decl name='pfra_swap_compressed_config' size-in-bits='256' is-struct='yes' visibility='default' id='3bfeda5f'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='max_bytes' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='next' type-id='2b9156f6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='next_ctx' type-id='eaa32e2f' visibility='default'/>
      </data-member>
    </class-decl>
    <qualified-type-def type-id='3bfeda5f' const='yes' id='4fb1c124'/>
    <pointer-type-def type-id='4fb1c124' size-in-bits='64' id='82d2e90a'/>
    <pointer-type-def type-id='a51115fa' size-in-bits='64' id='a9e55670'/>
    <function-decl name='pfra_swap_create_compressed' mangled-name='pfra_swap_create_compressed' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_swap_create_compressed@@PFRA_1.0'>
      <parameter type-id='82d2e90a' name='config'/>
      <parameter type-id='a9e55670' name='swap'/>
      <parameter type-id='7d3cd834' name='why'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='swap_file.c' language='LANG_C11'>
    <class-decl name='pfra_swap_file_config' size-in-bits='192' is-struct='yes' visibility='default' id='bf4bce4e'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='directory' type-id='80f4b756' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='max_bytes' type-id='9c313c2d' visibility='default'/>
      </data-member>
    </class-decl>
    <qualified-type-def type-id='bf4bce4e' const='yes' id='321656bd'/>
    <pointer-type-def type-id='321656bd' size-in-bits='64' id='702a4fb5'/>
    <function-decl name='pfra_swap_create_file' mangled-name='pfra_swap_create_file' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_swap_create_file@@PFRA_1.0'>
      <parameter type-id='702a4fb5' name='config'/>
      <parameter type-id='a9e55670' name='swap'/>
      <parameter type-id='7d3cd834' name='why'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
</abi-corpus>
