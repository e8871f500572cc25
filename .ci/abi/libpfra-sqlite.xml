<abi-corpus version='2.1' architecture='elf-amd-x86_64' soname='libpfra-sqlite.so.1'>
  <elf-function-symbols>
    <elf-symbol name='pfra_sqlite_get_stats' version='PFRA_SQLITE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pfra_sqlite_install' version='PFRA_SQLITE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <abi-instr address-size='64' path='frames.c' language='LANG_C11'>
    <type-decl name='bool' size-in-bits='8' id='c894953d'/>
    <type-decl name='int' size-in-bits='32' id='95e97e5e'/>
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
    <class-decl name='pfra_page' size-in-bits='448' is-struct='yes' visibility='default' id='fa9cea00'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='opaque' type-id='c5c8f07d' visibility='default'/>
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
    <typedef-decl name='__uint32_t' type-id='f0981eeb' id='62f1140c'/>
    <typedef-decl name='__uint64_t' type-id='f0981eec' id='8910171f'/>
    <typedef-decl name='size_t' type-id='f0981eec' id='b59d7dce'/>
    <typedef-decl name='uint32_t' type-id='62f1140c' id='8f92235e'/>
    <typedef-decl name='uint64_t' type-id='8910171f' id='9c313c2d'/>
    <array-type-def dimensions='1' type-id='9c313c2d' size-in-bits='448' id='c5c8f07d'>
      <subrange length='7' type-id='f0981eec' id='16fc326e'/>
    </array-type-def>
    <type-decl name='unsigned int' size-in-bits='32' id='f0981eeb'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='f0981eec'/>
    <pointer-type-def type-id='bfdfb54f' size-in-bits='64' id='f7ea435b'/>
    <pointer-type-def type-id='2b5a69dd' size-in-bits='64' id='e940c529'/>
    <qualified-type-def type-id='22af8ea1' const='yes' id='25398d86'/>
    <pointer-type-def type-id='9efbfb11' size-in-bits='64' id='b9b212f5'/>
    <pointer-type-def type-id='fa9cea00' size-in-bits='64' id='4e20bed6'/>
    <pointer-type-def type-id='97914e79' size-in-bits='64' id='1faf69d1'/>
    <pointer-type-def type-id='4ea81619' size-in-bits='64' id='5fa1d99d'/>
    <pointer-type-def type-id='48b5725f' size-in-bits='64' id='eaa32e2f'/>
    <type-decl name='void' id='48b5725f'/>
    <var-decl name='pfra_sqlite_lruvec_ops' type-id='25398d86' visibility='default'/>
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
    <function-type size-in-bits='64' id='9efbfb11'>
      <parameter type-id='eaa32e2f'/>
      <return type-id='95e97e5e'/>
    </function-type>
    <function-type size-in-bits='64' id='4ea81619'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='4e20bed6'/>
      <parameter type-id='1faf69d1'/>
      <return type-id='48b5725f'/>
    </function-type>
  </abi-instr>
  <abi-instr address-size='64' path='install.c' language='LANG_C11'>
    <type-decl name='char' size-in-bits='8' id='a84c031d'/>
    <class-decl name='pfra_sqlite_config' size-in-bits='192' is-struct='yes' visibility='default' id='1416fe8e'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='budget' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='policy' type-id='80f4b756' visibility='default'/>
      </data-member>
    </class-decl>
    <qualified-type-def type-id='a84c031d' const='yes' id='9b45d938'/>
    <pointer-type-def type-id='9b45d938' size-in-bits='64' id='80f4b756'/>
    <pointer-type-def type-id='80f4b756' size-in-bits='64' id='7d3cd834'/>
    <qualified-type-def type-id='1416fe8e' const='yes' id='ca855003'/>
    <pointer-type-def type-id='ca855003' size-in-bits='64' id='f8dd308b'/>
    <function-decl name='pfra_sqlite_install' mangled-name='pfra_sqlite_install' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_sqlite_install@@PFRA_SQLITE_1.0'>
      <parameter type-id='f8dd308b' name='config'/>
      <parameter type-id='7d3cd834' name='why'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='methods.c' language='LANG_C11'>
    <class-decl name='sqlite3_pcache_methods2' size-in-bits='832' is-struct='yes' visibility='default' id='2f920a0e'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='iVersion' type-id='95e97e5e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='pArg' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='xInit' type-id='b9b212f5' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='xShutdown' type-id='b7f9d8e6' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='xCreate' type-id='d33e100b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='xCachesize' type-id='268ada73' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='xPagecount' type-id='4a69a6db' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='xFetch' type-id='940ce6df' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='xUnpin' type-id='a7a9cbc7' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='xRekey' type-id='e712b6e0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='xTruncate' type-id='e412b42e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='704'>
        <var-decl name='xDestroy' type-id='6c2df4f4' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='768'>
        <var-decl name='xShrink' type-id='6c2df4f4' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='sqlite3_pcache_page' size-in-bits='128' is-struct='yes' visibility='default' id='cd4eda2d'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='pBuf' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='pExtra' type-id='eaa32e2f' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='sqlite3_pcache' type-id='3bc4707d' id='08e9f0f4'/>
    <typedef-decl name='sqlite3_pcache_methods2' type-id='2f920a0e' id='9cb75f15'/>
    <typedef-decl name='sqlite3_pcache_page' type-id='cd4eda2d' id='b9c91892'/>
    <qualified-type-def type-id='9cb75f15' const='yes' id='ad0a71c5'/>
    <pointer-type-def type-id='81c716d7' size-in-bits='64' id='4a69a6db'/>
    <pointer-type-def type-id='08e9f0f4' size-in-bits='64' id='9018648d'/>
    <pointer-type-def type-id='e942cb97' size-in-bits='64' id='d33e100b'/>
    <pointer-type-def type-id='b9c91892' size-in-bits='64' id='91629add'/>
    <pointer-type-def type-id='b1b20463' size-in-bits='64' id='940ce6df'/>
    <pointer-type-def type-id='b433018a' size-in-bits='64' id='6c2df4f4'/>
    <pointer-type-def type-id='a1ffb3ff' size-in-bits='64' id='268ada73'/>
    <pointer-type-def type-id='e2b23c33' size-in-bits='64' id='a7a9cbc7'/>
    <pointer-type-def type-id='a476d7b6' size-in-bits='64' id='e712b6e0'/>
    <pointer-type-def type-id='0248edbc' size-in-bits='64' id='e412b42e'/>
    <pointer-type-def type-id='c5c76c9c' size-in-bits='64' id='b7f9d8e6'/>
    <class-decl name='sqlite3_pcache' is-struct='yes' visibility='default' is-declaration-only='yes' id='3bc4707d'/>
    <var-decl name='pfra_sqlite_methods' type-id='ad0a71c5' visibility='default'/>
    <function-type size-in-bits='64' id='81c716d7'>
      <parameter type-id='9018648d'/>
      <return type-id='95e97e5e'/>
    </function-type>
    <function-type size-in-bits='64' id='e942cb97'>
      <parameter type-id='95e97e5e'/>
      <parameter type-id='95e97e5e'/>
      <parameter type-id='95e97e5e'/>
      <return type-id='9018648d'/>
    </function-type>
    <function-type size-in-bits='64' id='b1b20463'>
      <parameter type-id='9018648d'/>
      <parameter type-id='f0981eeb'/>
      <parameter type-id='95e97e5e'/>
      <return type-id='91629add'/>
    </function-type>
    <function-type size-in-bits='64' id='b433018a'>
      <parameter type-id='9018648d'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='a1ffb3ff'>
      <parameter type-id='9018648d'/>
      <parameter type-id='95e97e5e'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='e2b23c33'>
      <parameter type-id='9018648d'/>
      <parameter type-id='91629add'/>
      <parameter type-id='95e97e5e'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='a476d7b6'>
      <parameter type-id='9018648d'/>
      <parameter type-id='91629add'/>
      <parameter type-id='f0981eeb'/>
      <parameter type-id='f0981eeb'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='0248edbc'>
      <parameter type-id='9018648d'/>
      <parameter type-id='f0981eeb'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='c5c76c9c'>
      <parameter type-id='eaa32e2f'/>
      <return type-id='48b5725f'/>
    </function-type>
  </abi-instr>
  <abi-instr address-size='64' path='registry.c' language='LANG_C11'>
    <class-decl name='pfra_sqlite_stats' size-in-bits='512' is-struct='yes' visibility='default' id='c0060793'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='hits' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='misses' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='evictions' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='overcommits' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='nr_caches' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='nr_pages' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='page_bytes' type-id='9c313c2d' visibility='default'/>
      </data-member>
    </class-decl>
    <pointer-type-def type-id='c0060793' size-in-bits='64' id='7af9b963'/>
    <function-decl name='pfra_sqlite_get_stats' mangled-name='pfra_sqlite_get_stats' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pfra_sqlite_get_stats@@PFRA_SQLITE_1.0'>
      <parameter type-id='7af9b963' name='stats'/>
      <return type-id='95e97e5e'/>
    </function-decl>
  </abi-instr>
</abi-corpus>
